-- The connection object that applications hold.
local import = ...
local fiber = require('fiber')
local arguments = import('net.box/arguments')
local build_spaces = import('net.box/spaces')
local new_transport = import('net.box/transport')
local request = import('net.box/request')
local wire = import('net.box/wire.host')

local KEY, TYPE, send = wire.KEY, wire.TYPE, request.send
local TRIGGER_NAMES = {'on_connect', 'on_disconnect', 'on_schema_reload'}

local methods = {}

local function invoke(remote, options, ...)
    local results = send(remote, options, 'values', nil, ...)
    if type(options) == 'table' and (options.is_async or options.buffer ~= nil) then return results end
    return unpack(results)
end

function methods:call(name, list, options)
    list = arguments.list('call', list)
    return invoke(self, options, TYPE.call, KEY.functionName, tostring(name), KEY.tuple, list)
end

function methods:eval(source, list, options)
    list = arguments.list('eval', list)
    return invoke(self, options, TYPE.eval, KEY.expression, source or '', KEY.tuple, list)
end

function methods:call_16(name, ...)
    return send(self, nil, 'tuples', nil, TYPE.call16, KEY.functionName, tostring(name), KEY.tuple, {...})
end

function methods:eval_16(source, ...)
    return invoke(self, nil, TYPE.eval, KEY.expression, source, KEY.tuple, {...})
end

function methods:ping(options)
    return (pcall(send, self, options, 'values', nil, TYPE.ping))
end

function methods:reload_schema()
    self:ping()
end

function methods:close() self._transport:close() end
function methods:is_connected() return self.state == 'active' or self.state == 'fetch_schema' end
function methods:wait_state(state, timeout) return self._transport:wait_state(state, timeout) end
function methods:wait_connected(timeout) return self._transport:wait_state('active', timeout) end

function methods:timeout(seconds)
    self._deadlines[fiber.self()] = seconds ~= nil and fiber.clock() + seconds or nil
    return self
end

for name, request_type in pairs({execute = TYPE.execute, prepare = TYPE.prepare, unprepare = TYPE.prepare}) do
    methods[name] = function(self, query, parameters, sql_options, options)
        local body = import('net.box/sql').body
        return send(self, options, 'sql', nil, request_type, body(name, query, parameters, sql_options))
    end
end

for _, name in ipairs(TRIGGER_NAMES) do
    methods[name] = function(self, new, old)
        if new ~= nil and type(new) ~= 'function' then error(('Usage: %s(callable)'):format(name)) end
        if new == nil then new = nil end
        if old == nil then old = nil end
        local function save(list) self._triggers[name] = list end
        local edited, result = pcall(import('box/triggers').edit, self._triggers[name] or {}, save, new, old)
        if not edited then error(name .. ': trigger is not found') end
        return result
    end
end

local function run_triggers(remote, name)
    for _, trigger in ipairs(remote._triggers[name] or {}) do
        local ok, problem = pcall(trigger, remote)
        if not ok then require('log').error('net.box: %s failed: %s', name, tostring(problem)) end
    end
end

local function serialize(remote)
    local view = {opts = next(remote.opts) and remote.opts or nil}
    for name in ('host port state error protocol schema_version peer_uuid peer_version_id'):gmatch('%S+') do
        view[name] = remote[name]
    end
    return view
end

local function metatable_of(...)
    local index = {}
    for _, set in ipairs({...}) do
        for name, method in pairs(set) do
            index[name] = function(self, ...)
                arguments.check_self(self, name)
                return method(self, ...)
            end
        end
    end
    return {__index = index, __serialize = serialize}
end

local console_methods = {}
for name in ('close is_connected wait_state wait_connected on_connect on_disconnect on_schema_reload'):gmatch('%S+') do
    console_methods[name] = methods[name]
end

function console_methods:eval(text, timeout)
    local link = request.link(self, timeout)
    return link:eval(text, timeout) or box.error({code = box.error.NO_CONNECTION, reason = link.failure})
end

local METATABLES = {
    binary = metatable_of(methods),
    old_call = metatable_of(methods, {call = methods.call_16, eval = methods.eval_16}),
    console = metatable_of(console_methods),
}

local events = {}

function events.state(remote)
    local transport = remote._transport
    local is_lost = remote._is_connected and transport.state ~= 'active' and transport.state ~= 'fetch_schema'
    if is_lost then
        remote._is_connected = false
        run_triggers(remote, 'on_disconnect')
    end
    remote.state, remote.error = transport.state, transport.error
end

function events.greeting(remote, greeting)
    local major, minor, patch = greeting.version:match('^(%d+)%.(%d+)%.(%d+)')
    remote.peer_version_id = major and (major * 256 + minor) * 256 + patch
    remote.peer_uuid = greeting.instanceUuid or '00000000-0000-0000-0000-000000000000'
    remote.protocol = greeting.protocol == 'console' and 'Lua console' or 'Binary'
    if greeting.protocol == 'console' then setmetatable(remote, METATABLES.console) end
end

function events.schema(remote, version, ...)
    remote.schema_version, remote.space = version, build_spaces(remote, ...)
    run_triggers(remote, 'on_schema_reload')
end

function events.ready(remote)
    if remote._is_connected then return end
    remote._is_connected = true
    run_triggers(remote, 'on_connect')
end

-- The transport's fibers hold the connection only weakly, so one that the application drops is collected and closed.
local function listener(remote)
    local weak = setmetatable({remote}, {__mode = 'v'})
    return function(event, ...)
        if weak[1] then events[event](weak[1], ...) end
    end
end

local closer_mt = {__gc = function(closer) closer.transport:close() end}

return function(host, port, password, options)
    local remote = setmetatable({
        host = host, port = port, opts = options, state = 'initial', _triggers = {},
        _deadlines = setmetatable({}, {__mode = 'k'}),
    }, options.call_16 and METATABLES.old_call or METATABLES.binary)
    remote._transport = new_transport(host, port, password, options, listener(remote))
    remote._closer = setmetatable({transport = remote._transport}, closer_mt)
    return remote
end
