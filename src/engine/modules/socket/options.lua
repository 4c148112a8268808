-- socket:getsockopt(), socket:setsockopt() and socket:linger().
local import = ...
local errno = require('errno')
local constants = import('socket/constants')
local handle = import('socket/handle')
local system = import('socket/syscalls.host')

local methods, fd_of, settle = handle.methods, handle.fd_of, handle.settle
local SOL_SOCKET, SOL_TCP = 1, 6
local LEVELS = {SOL_SOCKET = SOL_SOCKET, SOL_TCP = SOL_TCP, IPPROTO_TCP = SOL_TCP}

local OPTIONS = {
    [SOL_SOCKET] = {
        SO_DEBUG = 1, SO_REUSEADDR = 2, SO_TYPE = 3, SO_ERROR = 4, SO_DONTROUTE = 5, SO_BROADCAST = 6, SO_SNDBUF = 7,
        SO_RCVBUF = 8, SO_KEEPALIVE = 9, SO_OOBINLINE = 10, SO_PRIORITY = 12, SO_LINGER = 13, SO_PASSCRED = 16,
        SO_PEERCRED = 17, SO_RCVLOWAT = 18, SO_SNDLOWAT = 19, SO_RCVTIMEO = 20, SO_SNDTIMEO = 21,
        SO_BINDTODEVICE = 25, SO_TIMESTAMP = 29, SO_ACCEPTCONN = 30, SO_SNDBUFFORCE = 32, SO_RCVBUFFORCE = 33,
        SO_MARK = 36, SO_PROTOCOL = 38, SO_DOMAIN = 39,
    },
    [SOL_TCP] = {
        TCP_NODELAY = 1, TCP_MAXSEG = 2, TCP_CORK = 3, TCP_KEEPIDLE = 4, TCP_KEEPINTVL = 5, TCP_KEEPCNT = 6,
        TCP_SYNCNT = 7, TCP_LINGER2 = 8, TCP_DEFER_ACCEPT = 9, TCP_WINDOW_CLAMP = 10, TCP_QUICKACK = 12,
        TCP_CONGESTION = 13, TCP_THIN_LINEAR_TIMEOUTS = 16, TCP_THIN_DUPACK = 17, TCP_USER_TIMEOUT = 18,
        TCP_FASTOPEN = 23, TCP_TIMESTAMP = 24, TCP_NOTSENT_LOWAT = 25,
    },
}
local READ_ONLY = {
    SO_TYPE = true, SO_ERROR = true, SO_LINGER = true, SO_PEERCRED = true, SO_ACCEPTCONN = true, SO_PROTOCOL = true,
    SO_DOMAIN = true,
}

--- The numbers of a level and an option, or nil for an unknown level.
local function find_option(socket, level_name, name)
    local level = LEVELS[level_name] or constants.protocol_of(level_name)
    if not level then return handle.fail(socket, errno.EINVAL) end
    local option = OPTIONS[level] and OPTIONS[level][name]
    if not option then error('Unknown socket option name: ' .. tostring(name)) end
    return level, option
end

function methods:getsockopt(level_name, name)
    local fd = fd_of(self)
    local level, option = find_option(self, level_name, name)
    if not level then return nil end
    if name == 'SO_LINGER' then error('Use s:linger()') end
    local number, _, text = settle(self, system.get_option(fd, level, option))
    return name == 'SO_BINDTODEVICE' and text or number
end

function methods:setsockopt(level_name, name, value)
    local fd = fd_of(self)
    local level, option = find_option(self, level_name, name)
    if not level then return false end
    if READ_ONLY[name] then error(('Socket option %s is read only'):format(name)) end
    if type(value) == 'boolean' then value = value and 1 or 0 end
    return settle(self, system.set_option(fd, level, option, value)) ~= nil
end

function methods:linger(active, timeout)
    local fd, option = fd_of(self), OPTIONS[SOL_SOCKET].SO_LINGER
    if active == nil then
        local enabled, seconds = settle(self, system.get_option(fd, SOL_SOCKET, option))
        if not enabled then return nil end
        return enabled ~= 0, seconds
    end
    timeout = timeout or 0
    if not settle(self, system.set_option(fd, SOL_SOCKET, option, active and 1 or 0, timeout)) then return nil end
    return active, timeout
end
