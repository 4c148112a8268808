-- Upgrades the writer's schema. Every part of it may be repeated.
box.schema.upgrade()

-- Tarantool 3 can now hold the names that the bundled engine kept where no Tarantool looks.
local set_name = box.info.replicaset and not package.loaded['ctl.host'] and box.space._schema:get({'ctl_replicaset_name'})
if set_name then
    for _, row in ipairs(box.space._cluster:select()) do
        if row[4] ~= nil then box.space._cluster:replace({row[1], row[2], row[4]}) end
    end
    if not box.space._schema:get({'replicaset_name'}) then box.space._schema:replace({'replicaset_name', set_name[2]}) end
    box.space._schema:delete({'ctl_replicaset_name'})
end
