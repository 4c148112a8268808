-- What require('config') gives.
local import = ...
local host = import('cluster/cluster.host')
local state = import('cluster/state')
local watchers = import('cluster/newer-calls/watchers')

local methods = {}

local function expect(value, wanted)
    if value ~= nil and type(value) ~= wanted then error(('Expected %s, got %s'):format(wanted, type(value)), 0) end
    return value
end

local function instance_of(options)
    return expect((expect(options, 'table') or {}).instance, 'string')
end

local function steps_of(path)
    if path == nil or path == '' then return {} end
    if type(path) == 'string' then return path:split('.') end
    return expect(path, 'table')
end

function methods.get(path, options)
    local instance = instance_of(options)
    if instance == nil and options and options.env == false then instance = state.hierarchy.instance end
    return host.get(instance, unpack(steps_of(path)))
end

function methods.info(version)
    local info = state.info()
    if version == 'v2' then
        info.meta = {active = {}, last = {}}
    elseif version ~= nil and version ~= 'v1' then
        error(('config:info() expects v1, v2 or nil as an argument, got %q'):format(tostring(version)), 0)
    end
    return info
end

function methods.reload()
    import('cluster/lifecycle').reload()
end

methods.instances = host.instances

function methods.instance_uri(kind, options)
    if kind ~= nil and kind ~= 'peer' and kind ~= 'sharding' then
        error(('Expected "peer" or "sharding", got %q'):format(tostring(kind)), 0)
    end
    local instance = instance_of(options)
    options = options or {}
    if options.password ~= nil and options.login == nil then error('Password cannot be set without setting login', 0) end
    local uri = host.instance_uri(kind or 'peer', instance, expect(options.login, 'string'))
    if uri == nil then return nil end
    uri.password = expect(options.password, 'string') or uri.password
    for name, value in pairs(expect(options.params, 'table') or {}) do
        uri.params = uri.params or {}
        uri.params[name] = value
    end
    return uri
end

local function lists(path, item, options)
    for _, listed in ipairs(methods.get(path, options) or {}) do
        if listed == item then return true end
    end
    return false
end

function methods.has_role(role, options) return lists('roles', role, options) end
function methods.is_router(options) return lists('sharding.roles', 'router', options) end
function methods.is_storage(options) return lists('sharding.roles', 'storage', options) end

function methods.wait_status(statuses, timeout)
    local is_awaited, reached = {}, require('fiber').channel(1)
    for _, status in ipairs(type(statuses) == 'string' and {statuses} or statuses) do is_awaited[status] = true end
    if is_awaited[state.info().status] then return state.info().status end
    local watcher = watchers.watch('config.info', function(_, info)
        if is_awaited[info.status] then reached:put(info.status, 0) end
    end)
    local ok, status = pcall(reached.get, reached, timeout)
    watcher:unregister()
    if not ok then error(status, 0) end
    return status or state.info().status
end

function methods.new_alerts_namespace(name)
    local group, count = 'namespace ' .. name, 0
    local function set(_, key, alert)
        assert(alert.type == nil or alert.type == 'warn', 'alert.type must be nil or "warn"')
        alert = table.copy(alert)
        alert.type = 'warn'
        state.raise(group, key, alert)
    end
    return {
        set = set,
        add = function(self, alert)
            count = count + 1
            set(self, count, alert)
        end,
        get = function(_, key) return table.deepcopy(state.find(group, key)) end,
        unset = function(_, key) state.drop(function(other, other_key) return other == group and other_key == key end) end,
        clear = function() state.drop(function(other) return other == group end) end,
    }
end

for _, name in ipairs({'jsonschema', 'cluster_config', 'is_metric_enabled'}) do
    methods[name] = function() import('box/error.host').unsupported(('config:%s()'):format(name)) end
end

local config, index = {}, {}
for name, method in pairs(methods) do
    index[name] = function(self, ...)
        if self ~= config then error(('Use config:%s(<...>) instead of config.%s(<...>)'):format(name, name), 0) end
        return method(...)
    end
end

return setmetatable(config, {__index = index})
