-- console.connect(): sends a console's requests on to another instance, over either protocol.
local import = ...
local log = require('log')
local net_box = require('net.box')
local output = import('console/output')
local session = import('console/session')

local function open(uri, options)
    local connection = net_box.connect(uri, {connect_timeout = options and options.timeout, console = true})
    if connection.state ~= 'active' then
        log.error('cannot connect: %s', connection.error)
        box.error(box.error.NO_CONNECTION)
    end
    return connection
end

local function evaluate(connection, request)
    if connection.protocol == 'Lua console' then return connection:eval(request) end
    return connection:eval('return require("console").eval(...)', {request})
end

return function(console, uri, options)
    local connection = open(uri, options)
    local name = ('%s:%s'):format(connection.host or '', connection.port)
    local remote = {name = name}

    function remote.close()
        connection:close()
        console.remote = nil
    end

    --- The remote answer, or nil for a command that is this console's own business.
    function remote.forward(request)
        if request:match('^\\%s*q') or request:match('^\\%s*se?t?%s+d') then return nil end
        local ok, answer = pcall(evaluate, connection, request)
        if ok then return answer end
        if not connection:is_connected() then remote.close() end
        return output.answer(session.format(console), false, answer)
    end

    -- Find out now whether this user may evaluate anything there.
    local allowed, problem = pcall(evaluate, connection, 'true')
    if not allowed then
        connection:close()
        error(problem, 0)
    end
    if console.remote then console.remote.close() end
    console.remote = remote
    log.info('connected to %s', name)
    return true
end
