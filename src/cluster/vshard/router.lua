-- Asks the masters of all shards through a router, which reaches them on any host.
local request = ...
local routers = package.loaded['vshard.router']
local router = routers and (routers.internal.static_router or select(2, next(routers.internal.routers)))
if not router then return nil end

local options = {timeout = request.seconds}
local function explain(fault) return tostring(type(fault) == 'table' and fault.message or fault) end
local function must(result, fault)
    if not result then error(explain(fault), 0) end
end

if request.action == 'bootstrap' then
    must(router:bootstrap({timeout = request.seconds, if_not_bootstrapped = true}))
elseif request.action == 'create' then
    local shard = router.replicasets[request.shard]
    must(shard:callrw('vshard.storage.bucket_force_create', {request.first, request.count}, options))
elseif request.action == 'discover' then
    router:discovery_wakeup()
    return {unknown = router.total_bucket_count - router.known_bucket_count}
end

local shards = {}
for id, shard in pairs(request.action == 'count' and router.replicasets or {}) do
    local rows, fault = shard:callrw('vshard.storage.buckets_count', {}, options)
    local owned
    if rows then owned, fault = shard:callrw('vshard.storage.buckets_discovery', {}, options) end
    table.insert(shards, {
        name = id,
        weight = shard.weight,
        owned = owned or {},
        rows = rows,
        fault = not owned and explain(fault) or nil,
    })
end
table.sort(shards, function(a, b) return a.name < b.name end)
return {bucketCount = router.total_bucket_count, shards = shards}
