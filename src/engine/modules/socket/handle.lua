-- A socket object, and its methods that stand for one system call each.
local import = ...
local errno = require('errno')
local constants = import('socket/constants')
local system = import('socket/syscalls.host')

local READABLE, WRITABLE, MESSAGE_FLAG = constants.READABLE, constants.WRITABLE, constants.MESSAGE_FLAG
local SOL_SOCKET, SO_TYPE, SO_PROTOCOL = 1, 3, 38
local DEFAULT_READ_BYTES, DEFAULT_RECV_BYTES, DEFAULT_BACKLOG = 16320, 512, 256

local methods = {}
local metatable = {__index = methods}
local handle = {methods = methods}

local descriptor_mt = {
    __gc = function(descriptor)
        if descriptor.fd then system.close(descriptor.fd) end
    end,
}

function handle.new(fd, socket_type)
    return setmetatable({_descriptor = setmetatable({fd = fd}, descriptor_mt), itype = socket_type}, metatable)
end

function handle.is_open(socket)
    return socket._descriptor.fd ~= nil
end

local function fd_of(socket)
    local descriptor = type(socket) == 'table' and socket._descriptor
    if not descriptor then error('Usage: socket:method()') end
    return descriptor.fd or error('attempt to use closed socket')
end
handle.fd_of = fd_of

local function fail(socket, code)
    socket._errno = code
    errno(code)
    return nil
end
handle.fail = fail

--- Notes the outcome of a system call for socket:errno(), and passes its results on.
local function settle(socket, result, ...)
    if result == nil then return fail(socket, ...) end
    socket._errno = nil
    return result, ...
end
handle.settle = settle

function handle.open(family, socket_type, protocol)
    family = constants.number_of(constants.FAMILY, family)
    socket_type = constants.number_of(constants.TYPE, socket_type)
    local fd, code = nil, errno.EINVAL
    if family and socket_type and protocol ~= nil then
        protocol, code = constants.protocol_of(protocol), errno.EPROTOTYPE
        if protocol then fd, code = system.open(family, socket_type, protocol) end
    end
    if fd then return handle.new(fd, socket_type) end
    errno(code)
    return nil
end

methods.fd = fd_of

function methods:errno()
    fd_of(self)
    return self._errno or 0
end

function methods:error()
    fd_of(self)
    return self._errno and errno.strerror(self._errno)
end

function methods:close()
    local fd = fd_of(self)
    self._descriptor.fd = nil
    if self._on_close then self._on_close() end
    return settle(self, system.close(fd)) ~= nil
end

function methods:bind(host, port)
    return settle(self, system.bind(fd_of(self), tostring(host), tostring(port))) ~= nil
end

function methods:sysconnect(host, port)
    return settle(self, system.connect(fd_of(self), tostring(host), tostring(port))) ~= nil
end

function methods:listen(backlog)
    return settle(self, system.listen(fd_of(self), backlog or DEFAULT_BACKLOG)) ~= nil
end

function methods:accept()
    local fd, from = settle(self, system.accept(fd_of(self)))
    if not fd then return nil end
    return handle.new(fd, self.itype), constants.named(from)
end

local SHUTDOWN = {R = 0, READ = 0, receive = 0, [0] = 0, W = 1, WRITE = 1, send = 1, [1] = 1}

function methods:shutdown(how)
    return settle(self, system.shutdown(fd_of(self), SHUTDOWN[how] or 2)) ~= nil
end

function methods:nonblock(enable)
    return (settle(self, system.nonblock(fd_of(self), enable)))
end

local function describe(socket, query)
    local fd = fd_of(socket)
    local address = settle(socket, query(fd))
    if not address then return nil end
    address.type = system.get_option(fd, SOL_SOCKET, SO_TYPE)
    address.protocol = system.get_option(fd, SOL_SOCKET, SO_PROTOCOL)
    return constants.named(address)
end

function methods:name() return describe(self, system.name) end
function methods:peer() return describe(self, system.peer) end

--- The events that became ready; 0 after the timeout, or if another fiber closed the socket meanwhile.
local function wait(socket, events, timeout)
    local ready = system.wait(fd_of(socket), events, timeout or math.huge)
    if not handle.is_open(socket) then return fail(socket, errno.ECANCELED) or 0 end
    return settle(socket, ready ~= 0 and ready or nil, errno.ETIMEDOUT) or 0
end

function methods:readable(timeout) return wait(self, READABLE, timeout) ~= 0 end
function methods:writable(timeout) return wait(self, WRITABLE, timeout) ~= 0 end

handle.EVENT_NAMES = {'R', 'W', 'RW'}

function methods:wait(timeout)
    return handle.EVENT_NAMES[wait(self, READABLE | WRITABLE, timeout)] or 0
end

function methods:sysread(size, room)
    local fd = fd_of(self)
    if type(size) == 'cdata' and room ~= nil then
        return import('buffer/memory').store(size, self:sysread(tonumber(room)))
    end
    size = size or DEFAULT_READ_BYTES
    if type(size) ~= 'number' then error('Usage: socket:sysread(size)') end
    if size < 0 then error('socket:sysread(): size can not be negative') end
    if size == 0 then return settle(self, '') end
    return (settle(self, system.receive(fd, size, 0)))
end

function methods:syswrite(data, size)
    local fd = fd_of(self)
    if type(data) == 'cdata' and size ~= nil then data = import('buffer/memory').load(data, size) end
    if type(data) ~= 'string' then error('Usage: socket:syswrite(data) or socket:syswrite(const char *, size)') end
    return settle(self, system.send(fd, data, 0))
end

local function receive(socket, size, flag_names)
    local fd, flags = fd_of(socket), constants.flags_of(MESSAGE_FLAG, flag_names)
    if not flags then return fail(socket, errno.EINVAL) end
    if size == nil and socket.itype == constants.TYPE.SOCK_DGRAM then
        -- With no size given, a datagram is taken whole.
        local measure = MESSAGE_FLAG.MSG_PEEK | MESSAGE_FLAG.MSG_TRUNC
        local found, _, datagram_size = settle(socket, system.receive(fd, 0, measure))
        if not found then return nil end
        size = datagram_size
    end
    if size and size < 0 then return fail(socket, errno.EINVAL) end
    return settle(socket, system.receive(fd, size or DEFAULT_RECV_BYTES, flags))
end

function methods:recv(size, flags)
    return (receive(self, size, flags))
end

function methods:recvfrom(size, flags)
    local data, from = receive(self, size, flags)
    if not data then return nil end
    return data, constants.named(from)
end

function methods:send(data, flag_names)
    local fd, flags = fd_of(self), constants.flags_of(MESSAGE_FLAG, flag_names)
    if not flags then return fail(self, errno.EINVAL) end
    return settle(self, system.send(fd, data, flags))
end

function methods:sendto(host, port, data, flag_names)
    local fd, flags = fd_of(self), constants.flags_of(MESSAGE_FLAG, flag_names)
    if not flags then return fail(self, errno.EINVAL) end
    if data == nil or data == '' then return settle(self, true) end
    return settle(self, system.send_to(fd, tostring(host), tostring(port), tostring(data), flags))
end

function metatable.__serialize(socket)
    local fd = fd_of(socket)
    local last_error = socket._errno
    local view = {fd = fd, name = socket:name(), peer = socket:peer()}
    socket._errno = last_error
    return view
end

function metatable.__tostring(socket)
    local view = metatable.__serialize(socket)
    local text = 'fd ' .. view.fd
    if view.name then text = ('%s, aka %s:%s'):format(text, view.name.host, view.name.port) end
    if view.peer then text = ('%s, peer %s:%s'):format(text, view.peer.host, view.peer.port) end
    return text
end

return handle
