-- The first function of every fiber that serves a session.
local import = ...
local host = import('box/gateway.host')
local open = host.open

local function run(fn, ...)
    return fn(...)
end

host.set_entry(function() return run(open()) end)
