-- Name lookup, and stream clients and servers over TCP or unix sockets.
local import = ...
local errno = require('errno')
local fiber = require('fiber')
local constants = import('socket/constants')
local handle = import('socket/handle')
local system = import('socket/syscalls.host')

local UNIX_HOST = 'unix/'
local ACCEPT_RETRY_SECONDS = 0.1
local tcp = {}

local function fail(code)
    errno(code)
    return nil
end

local function or_any(choice)
    return choice ~= nil and choice or 0
end

function tcp.getaddrinfo(host, port, timeout, options)
    if type(timeout) == 'table' and options == nil then timeout, options = nil, timeout end
    if options == nil then options = {} end
    local flags = constants.flags_of(constants.LOOKUP_FLAG, options.flags)
    local family = constants.number_of(constants.FAMILY, or_any(options.family))
    local socket_type = constants.number_of(constants.TYPE, or_any(options.type))
    local protocol = constants.protocol_of(or_any(options.protocol))
    if not (flags and family and socket_type and protocol) then return fail(errno.EINVAL) end
    if host == nil and port == nil then port = 0 end
    local addresses, timed_out = import('socket/resolver.host')
        .lookup(host, port, flags, family, socket_type, protocol, tonumber(timeout) or math.huge)
    if not addresses then return fail(timed_out and errno.ETIMEDOUT or errno.EIO) end
    for _, address in ipairs(addresses) do constants.named(address) end
    return addresses
end

local function stream_addresses(host, port, timeout, flags)
    local address = {host = host, port = port, type = 'SOCK_STREAM'}
    if host == UNIX_HOST then
        address.family, address.protocol = 'AF_UNIX', 0
    elseif type(host) == 'string' and tonumber(port) and system.is_numeric(host, port) then
        address.family, address.protocol = host:find(':', 1, true) and 'AF_INET6' or 'AF_INET', 'tcp'
        address.port = tonumber(port)
    else
        return tcp.getaddrinfo(host, port, timeout, {type = 'SOCK_STREAM', flags = flags})
    end
    return {address}
end

--- Makes a socket for each address in turn, until `attempt` succeeds with one. errno tells of the last failure.
local function first_success(addresses, attempt)
    for _, address in ipairs(addresses or {}) do
        local socket = handle.open(address.family, address.type, address.protocol)
        if socket then
            local ok, succeeded = pcall(attempt, socket, address)
            if ok and succeeded then return socket, address end
            local code = socket._errno or errno()
            socket:close()
            if not ok then error(succeeded, 0) end
            errno(code)
        end
    end
    return nil
end

--- Connects a socket that is already open, waiting for the outcome.
function tcp.establish(socket, host, port, timeout)
    local methods = handle.methods
    if methods.sysconnect(socket, host, port) then return true end
    if socket._errno ~= errno.EINPROGRESS or not methods.writable(socket, timeout) then return false end
    local code = methods.getsockopt(socket, 'SOL_SOCKET', 'SO_ERROR')
    if code ~= 0 then handle.fail(socket, code) end
    return code == 0
end

function tcp.connect(host, port, timeout)
    local deadline = fiber.clock() + (tonumber(timeout) or math.huge)
    local addresses = stream_addresses(host, port, timeout)
    if not addresses then return fail(errno.EINVAL) end
    local socket = first_success(addresses, function(socket, address)
        return tcp.establish(socket, address.host, address.port, deadline - fiber.clock())
    end)
    if socket then errno(0) end
    return socket
end

local function is_abandoned(path)
    local probe = tcp.connect(UNIX_HOST, path)
    if probe then probe:close() end
    if probe or errno() ~= errno.ECONNREFUSED then return false end
    local stat = require('fio').lstat(path)
    return stat and stat:is_sock()
end

local function bind(socket, address)
    if address.host ~= UNIX_HOST then socket:setsockopt('SOL_SOCKET', 'SO_REUSEADDR', true) end
    if socket:bind(address.host, address.port) then return true end
    if address.host ~= UNIX_HOST or socket:errno() ~= errno.EADDRINUSE then return false end
    -- A server that crashed leaves its socket file behind.
    return is_abandoned(address.port) and require('fio').unlink(address.port)
        and socket:bind(address.host, address.port)
end

--- A listening socket and its address. `prepare` may set the socket up before it is bound, and returns the backlog.
function tcp.listen(host, port, prepare, timeout)
    return first_success(stream_addresses(host, port, timeout, 'AI_PASSIVE'), function(socket, address)
        local backlog = prepare ~= nil and prepare(socket) or nil
        return bind(socket, address) and socket:listen(backlog)
    end)
end

local function serve_client(server, client, from)
    fiber.name(('%s/%s:%s'):format(server.name, from.host, from.port), {truncate = true})
    local ok, problem = pcall(server.handler, client, from)
    if handle.is_open(client) then
        client:shutdown()
        client:close()
    end
    if not ok then error(problem, 0) end
end

local function accept_clients(server, socket, address)
    local log = require('log')
    fiber.name(('%s/%s:%s'):format(server.name, address.host, address.port), {truncate = true})
    log.info('started')
    while handle.is_open(socket) and socket:readable() do
        local client, from = socket:accept()
        if client then
            fiber.create(serve_client, server, client, from)
        elseif socket:errno() ~= errno.EAGAIN then
            -- Out of descriptors, most likely: the socket stays readable, so do not spin on it.
            log.error('accept(%s) failed: %s', tostring(socket), socket:error())
            fiber.sleep(ACCEPT_RETRY_SECONDS)
        end
    end
    log.info('stopped')
end

function tcp.server(host, port, options, timeout)
    if type(options) == 'function' then options = {handler = options} end
    if type(options) ~= 'table' or type(options.handler) ~= 'function'
        or (options.prepare ~= nil and type(options.prepare) ~= 'function') then
        error('Usage: socket.tcp_server(host, port, handler | opts)')
    end
    local socket, address = tcp.listen(host, port, options.prepare, timeout)
    if not socket then return nil end
    if host == UNIX_HOST then
        local files = import('socket/socket-files.host')
        local path = files.own(port)
        socket._on_close = function() files.remove(path) end
    end
    fiber.create(accept_clients, {name = options.name or 'server', handler = options.handler}, socket, address)
    return socket, address
end

return tcp
