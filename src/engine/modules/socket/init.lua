local import = ...
local handle = import('socket/handle')
local system = import('socket/syscalls.host')
local tcp = import('socket/tcp')
import('socket/options')
import('socket/stream')

local EVENTS = {1, 2, 3, r = 1, w = 2, rw = 3, R = 1, W = 2, RW = 3}
local LUASOCKET_NAMES = {tcp = true, connect = true, bind = true}

local function iowait(fd, wanted, timeout)
    if fd == nil and timeout ~= nil then return require('fiber').sleep(timeout) end
    local events = EVENTS[wanted]
    if type(fd) ~= 'number' or not events then
        error("Usage: iowait(fd, 1 | 'r' | 2 | 'w' | 3 | 'rw' [, timeout])", 2)
    end
    -- The event loop refuses descriptors that are always ready, such as files.
    local ready = system.ready(fd, events)
    if ready == 0 then
        local ok, result = pcall(system.wait, fd, events, timeout or math.huge)
        system.release(fd)
        ready = ok and result or error(result, 0)
    end
    if type(wanted) == 'number' then return ready end
    return handle.EVENT_NAMES[ready] or ''
end

return setmetatable({
    getaddrinfo = tcp.getaddrinfo,
    tcp_connect = tcp.connect,
    tcp_server = tcp.server,
    iowait = iowait,
}, {
    __call = function(_, ...) return handle.open(...) end,
    __index = function(_, name) return LUASOCKET_NAMES[name] and import('socket/luasocket')[name] or nil end,
})
