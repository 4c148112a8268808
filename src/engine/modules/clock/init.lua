local import = ...
local clock = import('clock/clock.host').precise

clock.time, clock.time64 = clock.realtime, clock.realtime64

function clock.bench(fn, ...)
    local started = clock.proc()
    local result = {0, fn(...)}
    result[1] = clock.proc() - started
    return result
end

return clock
