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

-- Libraries know LuaJIT by how it shows these.
local _, texts = import('lua54').debug.getupvalue(tostring, 1)
for name, number in next, {
    assert = 2, type = 3, next = 4, pairs = 5, ipairs = 7, getmetatable = 8, setmetatable = 9, getfenv = 10, setfenv = 11,
    rawget = 12, rawset = 13, rawequal = 14, unpack = 15, select = 16, tonumber = 17, tostring = 18, error = 19,
    pcall = 20, xpcall = 21, loadfile = 22, load = 23, dofile = 25, gcinfo = 26, collectgarbage = 27, newproxy = 28,
} do
    texts[_G[name]] = 'function: builtin#' .. number
end
