-- Lets library functions written in Lua refuse arguments in the words of those written in C.
local getinfo, error, type, select = debug.getinfo, error, type, select

local arguments = {}

-- Each is called straight from the library function, and not as a tail call.
local function refuse(position, reason)
    local called = getinfo(3, 'n')
    if called.namewhat == 'method' then position = position - 1 end
    local name = called.name or '?'
    if position == 0 then error(("calling '%s' on bad self (%s)"):format(name, reason), 4) end
    error(("bad argument #%d to '%s' (%s)"):format(position, name, reason), 4)
end

function arguments.refuse(position, reason)
    refuse(position, reason)
end

function arguments.expected(position, expected, ...)
    refuse(position, ('%s expected, got %s'):format(expected, select('#', ...) == 0 and 'no value' or type((...))))
end

return arguments
