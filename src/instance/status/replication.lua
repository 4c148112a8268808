-- A server's own view of its replication links.
if type(box.cfg) ~= 'table' then error('box.cfg has not been called', 0) end

local info = box.info

-- Keyed by text, so that gaps between ids survive JSON. Component 0 counts local rows, which are never sent.
local function components(vclock)
    local by_id = setmetatable({}, {__serialize = 'map'})
    for id, lsn in pairs(vclock or {}) do
        if id ~= 0 then by_id[tostring(id)] = tonumber(lsn) end
    end
    return by_id
end

local function link(state)
    return state and {
        status = state.status,
        peer = state.peer,
        lag = state.lag,
        message = state.system_message or state.message,
        vclock = state.vclock and components(state.vclock),
    }
end

local peers = {}
for _, peer in pairs(info.replication) do
    if peer.uuid ~= info.uuid then
        table.insert(peers, {id = peer.id, uuid = peer.uuid, upstream = link(peer.upstream), downstream = link(peer.downstream)})
    end
end

local has_config, failover = pcall(function() return package.loaded.config:get('replication.failover') end)
local report = {
    id = tonumber(info.id),
    uuid = info.uuid,
    status = info.status,
    readOnly = info.ro,
    listen = box.cfg.listen,
    vclock = components(info.vclock),
    sources = box.cfg.replication,
    peers = peers,
    configuredMode = failover == 'off' and (package.loaded.config:get('database.mode') == 'rw' and 'rw' or 'ro') or nil,
    cwd = require('fio').cwd(),
}
if not (...).isDetailed then return report end

-- What an operation on the replica set plans with.
local launcher, handover = package.loaded['ctl.launcher'], package.loaded['ctl.handover']
local schema = box.space._schema and box.space._schema:get('version')
local election, synchro = info.election, info.synchro

report.name = type(info.name) == 'string' and info.name or nil
report.setUuid = (info.replicaset or info.cluster or {}).uuid
report.engine = package.loaded['ctl.host'] and 'bundled' or 'tarantool'
report.version = info.version
report.schemaVersion = schema and table.concat({schema:unpack(2)}, '.')
report.bound = info.listen
report.isAnonymous = box.cfg.replication_anon == true
report.failover = has_config and type(failover) == 'string' and failover or nil
report.isModeInVariable = has_config and os.getenv('TT_DATABASE_MODE') ~= nil
report.queueOwner = synchro and synchro.queue.owner
if election and (box.cfg.election_mode or 'off') ~= 'off' then
    report.election = {mode = box.cfg.election_mode, state = election.state, term = election.term, leader = election.leader}
end
report.can = {promote = box.ctl.promote ~= nil and report.engine ~= 'bundled', keepRole = launcher ~= nil and launcher.role ~= nil}
-- Any later row shows that the set has gone on without that switchover.
if handover and handover.signature == info.signature then report.handingTo = handover.successor end
return report
