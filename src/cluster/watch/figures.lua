-- What `ctl top` and `ctl metrics` show of a server. The argument is the text of replication.lua.
if type(box.cfg) ~= 'table' or box.info.status == 'loading' then return nil end
local replication_query = ...

local requests, recent_rate, errors = {}, 0, 0
for kind, counter in pairs(box.stat()) do
    if kind == 'ERROR' then
        errors = tonumber(counter.total)
    else
        requests[kind:lower()] = tonumber(counter.total)
        recent_rate = recent_rate + tonumber(counter.rps)
    end
end

local function snapshot_age()
    local checkpoints = box.info.gc().checkpoints
    local last = checkpoints[#checkpoints]
    local file = last and require('fio').stat(('%s/%020.0f.snap'):format(box.cfg.memtx_dir, tonumber(last.signature)))
    return file and math.max(0, require('clock').time() - file.mtime)
end

-- 1.10 does not count connections.
local connections = box.stat.net().CONNECTIONS
local slab = box.slab.info()
return {
    pid = box.info.pid,
    uptimeSeconds = box.info.uptime,
    requests = requests,
    recentRate = recent_rate,
    errors = errors,
    connections = type(connections) == 'table' and connections.current or connections,
    usedBytes = tonumber(slab.arena_used),
    limitBytes = tonumber(slab.quota_size),
    snapshotAgeSeconds = snapshot_age(),
    replication = assert(loadstring(replication_query))({}),
}
