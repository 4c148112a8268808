-- box.info: each field is computed when it is read.
local import = ...
local host = import('box-server/info.host')
local statistics = import('box-server/statistics')

local function by_id(entries, style)
    local map = {}
    for _, entry in ipairs(entries) do map[entry[1]] = entry[2] end
    return setmetatable(map, {__serialize = style})
end

local function with_vclock(place)
    place.vclock = by_id(place.vclock, 'map')
    return place
end

local function replicas(list)
    return function()
        local all = by_id(list(), 'mapping')
        for _, replica in pairs(all) do
            if replica.downstream and replica.downstream.vclock then with_vclock(replica.downstream) end
        end
        return all
    end
end

local function gc()
    local state = with_vclock(host.gc())
    for _, checkpoint in ipairs(state.checkpoints) do with_vclock(checkpoint) end
    for _, consumer in ipairs(state.consumers) do with_vclock(consumer) end
    return state
end

-- A section that costs more to compute is a table to call.
local function on_call(compute, fields)
    return function()
        return setmetatable(fields and fields() or {}, {__call = function() return compute() end})
    end
end

local getters = {
    vclock = function() return by_id(host.vclock(), 'map') end,
    replication = replicas(host.replicas),
    replication_anon = on_call(replicas(host.anonymous_replicas), function() return {count = #host.anonymous_replicas()} end),
    gc = on_call(gc),
    memory = on_call(statistics.memory),
    vinyl = on_call(statistics.stat.vinyl),
    sql = on_call(function() return {cache = {size = 0, stmt_count = 0}} end),
}
for name, getter in pairs(host.scalars) do getters[name] = getter end

-- Tarantool 1.6's field, which can be read but is not listed.
local function server()
    return {id = getters.id(), uuid = getters.uuid(), lsn = getters.lsn(), ro = getters.ro()}
end

local function everything(info)
    local all = {version = info.version, package = info.package}
    for name, getter in pairs(getters) do all[name] = getter() end
    return setmetatable(all, {__index = {server = server()}})
end

return setmetatable({version = host.version, package = 'Tarantool'}, {
    __index = function(_, name)
        local getter = name == 'server' and server or getters[name]
        return getter and getter()
    end,
    __call = everything,
    __serialize = everything,
    -- A cluster config adds the fields of Tarantool 3.
    getters = getters,
})
