-- box.schema. An instance that starts on existing data seldom changes its schema, so the parts load on first use.
local import = ...
local deferred = import('box/deferred')
local index_object = import('box/index-object')

local schema = {
    space = deferred('box/schema/space', 'create drop alter format rename'),
    index = deferred('box/schema/index', 'create drop alter rename'),
    sequence = deferred('box/schema/sequence', 'create drop alter'),
    func = deferred('box/schema/func', 'create drop exists call reload'),
    role = deferred('box/schema/role', 'create drop exists grant revoke info'),
    user = deferred('box/schema/user', 'create drop exists grant revoke info enable disable passwd password'),

    -- Applications add their own methods to these.
    space_mt = import('box/space-object').methods,
    index_mt = index_object.methods,
    memtx_index_mt = index_object.memtx_methods,
    vinyl_index_mt = {},

    GUEST_ID = 0,
    ADMIN_ID = 1,
    PUBLIC_ROLE_ID = 2,
    SUPER_ROLE_ID = 31,
    SYSTEM_USER_ID_MIN = 0,
    SYSTEM_USER_ID_MAX = 2,
    SYSTEM_ID_MIN = 256,
    SYSTEM_ID_MAX = 511,
    SPACE_MAX = 2147483647,
    FIELD_MAX = 2147483647,
    INDEX_MAX = 128,
    INDEX_FIELD_MAX = 32767,
    INDEX_PART_MAX = 255,
    NAME_MAX = 65000,
    FORMAT_ID_MAX = 65534,
    REPLICA_MAX = 32,
    SQL_BIND_PARAMETER_MAX = 65000,
}

for name, id in pairs(import('box/catalog.host').system_space_ids) do
    schema[name:gsub('%u', '_%0'):upper() .. '_ID'] = id
end

schema.create_space = schema.space.create

function schema.upgrade()
    import('box/schema/upgrade')()
end

return schema
