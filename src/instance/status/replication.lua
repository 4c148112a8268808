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

return {
    id = tonumber(info.id),
    uuid = info.uuid,
    status = info.status,
    readOnly = info.ro,
    listen = box.cfg.listen,
    vclock = components(info.vclock),
    sources = box.cfg.replication,
    peers = peers,
}
