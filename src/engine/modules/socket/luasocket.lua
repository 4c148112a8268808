-- socket.tcp(), socket.connect() and socket.bind(): the interface of the LuaSocket library, for code written to it.
local import = ...
local errno = require('errno')
local handle = import('socket/handle')
local tcp = import('socket/tcp')

local native = handle.methods
local ADDRESS_KINDS = {AF_INET = 'inet', AF_INET6 = 'inet6', AF_UNIX = 'unix'}
local OPTIONS = {
    reuseaddr = {'SOL_SOCKET', 'SO_REUSEADDR'},
    keepalive = {'SOL_SOCKET', 'SO_KEEPALIVE'},
    ['tcp-nodelay'] = {'SOL_TCP', 'TCP_NODELAY'},
}

local methods, kinds = {}, {}

local function outcome(socket, succeeded)
    if succeeded then return 1 end
    return nil, errno.strerror(socket._errno)
end

local function address_of(socket, address)
    if not address then return outcome(socket, false) end
    return address.host, tostring(address.port), ADDRESS_KINDS[address.family]
end

function methods:close() return outcome(self, native.close(self)) end
function methods:shutdown(how) return outcome(self, native.shutdown(self, how)) end
function methods:bind(host, port) return outcome(self, native.bind(self, host, port)) end
function methods:getsockname() return address_of(self, native.name(self)) end
function methods:getpeername() return address_of(self, native.peer(self)) end

function methods:settimeout(seconds)
    self.timeout = seconds and seconds >= 0 and seconds or nil
    return 1
end

function methods:setoption(name, value)
    if name == 'linger' then return outcome(self, native.linger(self, value.on, value.timeout) ~= nil) end
    local option = OPTIONS[name] or error('Unknown socket option name: ' .. tostring(name))
    return outcome(self, native.setsockopt(self, option[1], option[2], value))
end

function methods:listen(backlog)
    return outcome(self, native.listen(self, backlog) and setmetatable(self, kinds.server))
end

function methods:connect(host, port)
    local addresses = tcp.getaddrinfo(host, port, self.timeout, {family = 'AF_INET', type = 'SOCK_STREAM'})
    if not addresses then return nil, errno.strerror(errno.EINVAL) end
    local connected = tcp.establish(self, addresses[1].host, addresses[1].port, self.timeout)
    return outcome(self, connected and setmetatable(self, kinds.client))
end

function methods:accept()
    repeat
        local client = native.accept(self)
        if client then return setmetatable(client, kinds.client) end
    until self._errno ~= errno.EAGAIN or not native.readable(self, self.timeout)
    return outcome(self, false)
end

function methods:send(data, first, last)
    local written = native.write(self, data:sub(first or 1, last or -1), self.timeout)
    if not written then return outcome(self, false) end
    return (first or 1) - 1 + written
end

function methods:receive(pattern, prefix)
    pattern, prefix = pattern or '*l', prefix or ''
    local wanted = type(pattern) == 'number' and pattern or pattern == '*l' and '\n' or pattern == '*a' and {}
    if not wanted then error('Usage: socket:receive(pattern, [, prefix])') end
    local data = native.read(self, wanted, self.timeout)
    if not data then return outcome(self, false) end
    if pattern == '*l' and data:sub(-1) == '\n' then return prefix .. data:sub(1, -2) end
    if #data == pattern or (pattern == '*a' and data ~= '') then return prefix .. data end
    return nil, 'closed', prefix .. data
end

local function define_kind(kind, names)
    local index = {}
    for name in ('close getsockname getpeername setoption settimeout ' .. names):gmatch('%S+') do
        index[name] = methods[name]
    end
    local function describe(socket) return ('tcp{%s}: fd=%d'):format(kind, handle.fd_of(socket)) end
    kinds[kind] = {__index = index, __tostring = describe, __serialize = describe}
end

define_kind('master', 'bind listen connect receive send')
define_kind('server', 'accept')
define_kind('client', 'receive send shutdown')

local function as_kind(kind, socket)
    if not socket then return nil, errno.strerror() end
    return setmetatable(socket, kinds[kind])
end

return {
    tcp = function() return as_kind('master', handle.open('AF_INET', 'SOCK_STREAM', 'tcp')) end,
    connect = function(host, port) return as_kind('client', tcp.connect(host, port)) end,
    bind = function(host, port, backlog)
        return as_kind('server', (tcp.listen(host, port, function() return backlog end)))
    end,
}
