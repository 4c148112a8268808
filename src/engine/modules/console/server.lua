-- The text protocol that console.listen() serves.
local import = ...
local errno = require('errno')
local fiber = require('fiber')
local socket = require('socket')

local function greeting()
    local title = ('Tarantool %s (Lua console)'):format(_TARANTOOL:match('^[%d.]+'))
    return ('%-63s\n%-63s\n'):format(title, "type 'help' for interactive help")
end

local function serve_requests(console, client)
    local session = import('console/session')
    client:write(greeting())
    while console.running do
        local ending = console.delimiter .. '\n'
        local request = client:read(ending)
        -- Half a request, cut off by a disconnect, must not run.
        if request == nil or request:sub(-#ending) ~= ending then return end
        request = request:sub(1, -#ending - 1)
        local answer = console.remote and console.remote.forward(request) or session.evaluate(console, request)
        if console.running and not client:write(answer) then return end
    end
end

local function serve(client, from)
    local session, sessions = import('console/session'), box.internal.session
    local console = session.new()
    fiber.self().storage.console = console
    local peer = from.host == 'unix/' and 'unix/:(socket)'
        or (from.family == 'AF_INET6' and '[%s]:%s' or '%s:%s'):format(from.host, from.port)
    sessions.create(client:fd(), 'console', peer, function(value)
        local text = import('console/output').push(session.format(console), value)
        if not client:write(text) then error(client:error(), 0) end
    end)
    sessions.run_on_connect()
    sessions.run_on_auth(box.session.user(), true)
    local ok, problem = pcall(serve_requests, console, client)
    if console.remote then console.remote.close() end
    sessions.run_on_disconnect()
    if console.on_client_disconnect then console:on_client_disconnect() end
    if not ok then error(problem, 0) end
end

local function address_of(uri)
    if uri == nil then return 'unix/', require('fio').pathjoin('/tmp', 'tarantool-console.sock') end
    uri = tostring(uri)
    -- A path is taken as it is, since folders may hold characters that a URI may not.
    local path = uri:match('^unix/:(%.?/.+)$') or uri:match('^/.+$')
    if path then return 'unix/', path end
    local parts = require('uri').parse(uri)
    if not parts or not parts.service then error('Usage: console.listen("[host:]port")') end
    return parts.host, parts.service
end

return function(uri)
    local host, port = address_of(uri)
    local server = socket.tcp_server(host, port, {name = 'console', handler = serve})
    if not server then error(('failed to create server %s:%s: %s'):format(host, port, errno.strerror())) end
    return server
end
