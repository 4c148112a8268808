-- Iterators that need no other.
local import = ...
local wrap = import('fun/iterator').wrap

local generators = {}

function generators.range(start, stop, step)
    if stop == nil and step == nil then
        if start == 0 then return wrap(import('fun/iterator').nothing) end
        start, stop = type(start) == 'number' and (start > 0 and 1 or -1) or start, start
    end
    if type(start) ~= 'number' then error('start must be a number') end
    if type(stop) ~= 'number' then error('stop must be a number') end
    step = step or (start <= stop and 1 or -1)
    if type(step) ~= 'number' then error('step must be a number') end
    if step == 0 then error('step must not be zero') end
    return wrap(function(_, previous)
        local value = previous + step
        if (stop - value) * step >= 0 then return value, value end
    end, nil, start - step)
end

function generators.tabulate(fn)
    if type(fn) ~= 'function' then error('assertion failed!') end
    return wrap(function(_, index) return index + 1, fn(index) end, nil, 0)
end

function generators.duplicate(...)
    local values, count = {...}, select('#', ...)
    return generators.tabulate(function() return unpack(values, 1, math.max(count, 1)) end)
end

function generators.zeros() return generators.duplicate(0) end
function generators.ones() return generators.duplicate(1) end

function generators.rands(low, high)
    if low == nil and high == nil then return generators.tabulate(function() return math.random() end) end
    if type(low) ~= 'number' then error('invalid first arg to rands') end
    if high == nil then low, high = 0, low end
    if type(high) ~= 'number' then error('invalid second arg to rands') end
    if low >= high then error('empty interval') end
    return generators.tabulate(function() return math.random(low, high - 1) end)
end

generators.replicate, generators.xrepeat = generators.duplicate, generators.duplicate

return generators
