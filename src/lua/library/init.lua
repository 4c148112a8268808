-- Turns Lua 5.4's standard library into LuaJIT's, with Tarantool's additions.
local import = ...

import('lua54')
local host = import('base.host')
type, tostring, math.floor, math.ceil, math.max, math.min = host.vm_functions()

-- Gives a host function its first argument. As a tail call, it leaves errors their position.
function host.bind(fn, first)
    return function(...) return fn(first, ...) end
end

os = import('os.host').os
bit = import('bit.host')

for _, part in ipairs({
    'cdata', 'base', 'string', 'string-extras', 'table', 'math', 'random', 'coroutine', 'debug',
    'debug-frames', 'debug-variables', 'io', 'load', 'package',
}) do
    import(part)
end

warn = nil
