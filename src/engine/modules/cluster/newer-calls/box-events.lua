-- The keys under `box.` that can be watched.
local import = ...
local watchers = import('cluster/newer-calls/watchers')

local function publish_if_changed(key, value)
    if not table.equals(watchers.value(key), value) then watchers.publish(key, value) end
end

local function refresh()
    local info = rawget(box, 'info')
    if info == nil then return end
    publish_if_changed('box.status', {is_ro = info.ro, is_ro_cfg = box.cfg.read_only, status = info.status})
    publish_if_changed('box.election', {term = 1, role = 'follower', is_ro = info.ro, leader = 0})
    publish_if_changed('box.id', {
        id = info.id,
        instance_uuid = info.uuid,
        instance_name = info.name,
        replicaset_uuid = info.replicaset.uuid,
        replicaset_name = info.replicaset.name,
    })
end

for _, key in ipairs({'box.status', 'box.election', 'box.id'}) do watchers.publish(key, {}) end
import('box-server/ctl').on_state_change(refresh)

return {refresh = refresh}
