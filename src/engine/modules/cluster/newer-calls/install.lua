-- Adds the small calls of Tarantool 3 that applications under a cluster config make.
local import = ...
local host = import('cluster/cluster.host')
local watchers = import('cluster/newer-calls/watchers')
local unsupported = import('box/error.host').unsupported

local function equals(a, b)
    if type(a) ~= 'table' or type(b) ~= 'table' then return type(a) == type(b) and a == b end
    if (getmetatable(a) or {}).__eq or (getmetatable(b) or {}).__eq then return a == b end
    for key, value in pairs(a) do
        if not equals(value, b[key]) then return false end
    end
    for key in pairs(b) do
        if type(a[key]) == 'nil' then return false end
    end
    return true
end

local function add_info(name)
    local info = import('box-server/info')
    local getters = getmetatable(info).getters
    getters.name = function() return name end
    getters.replicaset = function() return {uuid = info.cluster.uuid, name = host.replica_set_name()} end
    getters.hostname = host.hostname
    getters.config = function() return require('config'):info('v2') end
    getters.schema_version = function() return box.internal.schema_version() end
    getters.ro_reason = function()
        if not info.ro then return nil end
        return info.status == 'orphan' and not box.cfg.read_only and 'orphan' or 'config'
    end
end

-- To pass over these options, as 2.6 does, would give the wrong rows.
local function refuse_paging(methods)
    for _, name in ipairs({'select', 'pairs'}) do
        local original = methods[name]
        methods[name] = function(self, key, options)
            if type(options) == 'table' and (options.after ~= nil or options.fetch_pos) then
                unsupported('the options after and fetch_pos')
            end
            return original(self, key, options)
        end
    end
end

-- Transactions here run one after another, which meets every level of isolation.
local function allow_atomic_options(transaction)
    local begin, atomic = transaction.begin, transaction.atomic
    local function check(options)
        if options.is_sync then unsupported('synchronous transactions') end
        if options.txn_isolation == 'linearizable' then unsupported('linearizable transactions') end
    end
    function transaction.begin(options)
        if type(options) == 'table' then check(options) end
        return begin()
    end
    function transaction.atomic(first, ...)
        if type(first) ~= 'table' or getmetatable(first) then return atomic(first, ...) end
        check(first)
        return atomic(...)
    end
end

local NEWER_MODULES = 'checks compat datetime experimental.connpool metrics trigger varbinary version'

-- It comes last, since some of these can be installed as rocks.
local function explain_newer_module(name)
    if (' ' .. NEWER_MODULES .. ' '):find(' ' .. name .. ' ', 1, true) then unsupported(("the module '%s'"):format(name)) end
end

return function(name)
    table.equals = equals
    add_info(name)
    rawset(box, 'watch', watchers.watch)
    rawset(box, 'broadcast', watchers.broadcast)
    rawset(box, 'watch_once', watchers.value)
    box.ctl.wal_sync = host.flush_journal
    for _, call in ipairs({'promote', 'demote'}) do
        box.ctl[call] = function() unsupported(('box.ctl.%s(); change the config and reload it'):format(call)) end
    end
    package.preload['experimental.config.utils.schema'] = function() return import('cluster/config-schema/module') end
    import('cluster/newer-calls/log')
    import('cluster/newer-calls/schema')
    import('cluster/newer-calls/uri-tables')
    table.insert(package.loaders, explain_newer_module)
    allow_atomic_options(import('box/transaction'))
    refuse_paging(import('box/index-object').methods)
end
