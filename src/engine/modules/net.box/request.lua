-- Sends one request on a connection, with the options that every method takes.
local import = ...
local fiber = require('fiber')
local future = import('net.box/future')
local SHAPES = import('net.box/link').SHAPES

local NO_OPTIONS = {}
local SETTLED_STATES = {active = true, error_reconnect = true}

local request = {}

local function ignore() end

local function deadline_of(remote, options)
    if options.timeout ~= nil and options.timeout then return fiber.clock() + options.timeout end
    return next(remote._deadlines) and remote._deadlines[fiber.self()] or math.huge
end

local function seconds_until(deadline)
    return math.max(deadline - fiber.clock(), 0)
end

--- The link to send on, once the connection is active. A trigger, which holds the connection up, need not wait.
function request.link(remote, timeout)
    local transport = remote._transport
    if transport.state ~= 'active' and fiber.id() ~= transport.worker:id() then
        transport:wait_state('active', timeout)
    end
    if transport.state == 'active' or transport.state == 'fetch_schema' then return transport.link end
    box.error({code = box.error.NO_CONNECTION, reason = transport.error or ''})
end

local function await(remote, sent, deadline)
    local waited, result, problem = pcall(sent.wait_result, sent, seconds_until(deadline))
    sent:discard()
    if not waited then error(result, 0) end
    local transport = remote._transport
    -- The reply may have told of a new schema, which the caller's next line expects to see.
    if transport.state == 'fetch_schema' and fiber.id() ~= transport.worker:id() then
        transport:wait_state(SETTLED_STATES, seconds_until(deadline))
    end
    if type(problem) == 'cdata' then box.error.set(problem) end
    if problem then error(problem, 0) end
    return result
end

--- Gives the result in the named shape, or a future. The type and the body's keys and values follow `layout`.
function request.send(remote, options, shape, layout, ...)
    if options == nil or not options then options = NO_OPTIONS end
    if type(options) ~= 'table' then error('net.box: options must be a table') end
    local sent = future.new(remote, SHAPES[shape], layout)
    if options.buffer ~= nil then
        if not import('buffer/ibuf').is(options.buffer) then error("net.box: buffer must be of type 'struct ibuf'") end
        sent._buffer, sent._skip_header = options.buffer, options.skip_header
    end
    if options.is_async then
        if options.on_push or options.on_push_ctx then
            error('To handle pushes in an async request use future:pairs()')
        end
        return request.link(remote, 0):send(sent, ...)
    end
    sent._on_push, sent._on_push_ctx = options.on_push ~= nil and options.on_push or ignore, options.on_push_ctx
    local deadline = deadline_of(remote, options)
    return await(remote, request.link(remote, seconds_until(deadline)):send(sent, ...), deadline)
end

return request
