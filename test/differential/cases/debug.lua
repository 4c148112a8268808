local case = require('case')

local function each(get, target, thread)
    local found = {}
    for position = 1, 20 do
        local name, value
        if thread then name, value = get(thread, target, position) else name, value = get(target, position) end
        if name == nil then break end
        found[position] = name:find('^%(') and name or name .. '=' .. tostring(value)
    end
    return table.concat(found, ' ')
end

function locals(...) seen = each(debug.getlocal, 3) end
function upvalues(fn) return (each(debug.getupvalue, fn)) end
function parked(fn) local thread = coroutine.create(fn) coroutine.resume(thread, 1, 2) return thread end
function locals_of(thread) return (each(debug.getlocal, 1, thread)) end
function own_name() return (debug.getinfo(1, 'n').name) end

-- The frames of the case itself, without those of what runs it.
function trace(text) return (text:gsub('\n\t%[C%]: in function .pcall.\n\t[^\n]*case.lua.*', ''):gsub('0x%x+', '?')) end

case.lines([[
    (function(host, port) locals('string', 'number') end)('db', 3301) return seen
    (function(a, ...) local b = 2 do local gone end locals(1, 2, 3) end)(1, 5, 6) return seen
    for i = 1, 1 do for key, value in pairs({7}) do local last = 3 locals() end end return seen
    for key in pairs({7}) do local last = 3 debug.setlocal(1, 5, 4) return last end
    (function(a) local name = debug.setlocal(1, 1, 'set') return name, a, debug.setlocal(1, 9, 0) end)(1)
    (function(...) local name, value = debug.getlocal(1, -2) return name, value, (debug.getlocal(1, -3)) end)(5, 6)
    debug.getlocal(function(a, b) local c end, 2), debug.getlocal(function(a, b) local c end, 3)
    locals_of(parked(function(a, b) local c = 3 coroutine.yield() end))
    local name = debug.getlocal(100, 1)
    local a, b = 1, 2 return upvalues(function() return print, a, b end), upvalues(loadstring('return print'))
    local a = 1 local function f() return tostring(a) end return debug.setupvalue(f, 1, 5), f(), debug.getinfo(f, 'u').nups
    local a, b = 1, 2 local f, g = function() return print and a end, function() return b end debug.upvaluejoin(f, 1, g, 1) return f()
    local a = 1 return loadstring(string.dump(function() return a, type(a) end))()
    debug.getinfo(function(a, ...) end, 'Su')
    debug.getinfo(pairs, 'S'), debug.getinfo(require, 'S').what, debug.getinfo(0, 'S').what
    debug.getinfo(1).istailcall, debug.getinfo(1, 'l'), debug.getinfo(100), debug.getinfo(-1)
    local info = debug.getinfo(1, 't')
    local info = debug.getinfo({})
    local function outer() return own_name() end return (outer())
    setmetatable({}, {__index = own_name}).field
    local list, position = {own_name}, 1 return list[1](), (list[position]())
    trace(debug.traceback())
    trace(debug.traceback('text', 1)), trace(debug.traceback(7))
    debug.traceback(nil), debug.traceback({1}), debug.traceback(false)
    local object = {} function object:method() return (debug.traceback()) end return (trace(object:method()))
    local function inner() error('boom') end return trace(select(2, xpcall(function() inner() end, debug.traceback))), 1
    local text table.sort({1, 2}, function() text = debug.traceback() end) return (trace(text))
    local function deep(n) if n == 0 then coroutine.yield() end deep(n - 1) end return debug.traceback(parked(function() deep(40) end), 'x', 1), 1
    local function deep(n) if n == 0 then return (debug.traceback()) end return (deep(n - 1)) end return coroutine.wrap(function() return (deep(40)) end)()
    debug.traceback(parked(function() coroutine.yield() end))
]])
