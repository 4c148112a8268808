-- Granting and revoking, for users and roles alike, by writing rows of _priv.
local import = ...
local arguments = import('box/schema/arguments')
local privileges = import('box/schema/privileges')

local MASK_FIELD, OPTIONS_FIELD = 5, 6
-- As an object's id: every object of its type.
local EVERY_OBJECT = ''

local OBJECT_TYPES = {
    universe = {allowed = box.priv.ALL},
    space = {
        view = '_vspace',
        missing = 'NO_SUCH_SPACE',
        allowed = privileges.without(box.priv.ALL, box.priv.S + box.priv.GRANT + box.priv.REVOKE),
    },
    ['function'] = {view = '_vfunc', missing = 'NO_SUCH_FUNCTION', allowed = 'execute,usage,create,drop'},
    sequence = {view = '_vsequence', missing = 'NO_SUCH_SEQUENCE', allowed = 'read,write,usage,create,drop,alter'},
    role = {view = '_vuser', missing = 'NO_SUCH_ROLE', allowed = 'execute,usage,create,drop'},
    user = {view = '_vuser', missing = 'NO_SUCH_USER', allowed = 'create,drop,alter'},
}

local grants = {}

local function find_object_id(object_type, name)
    if object_type == 'universe' then
        if type(name) ~= 'string' and type(name) ~= 'number' then arguments.illegal('wrong object name type') end
        return 0
    end
    if name == EVERY_OBJECT then return EVERY_OBJECT end
    -- A space is found even by one who may not see it, so that the refusal is about access.
    if object_type == 'space' and box.space[name] then return box.space[name].id end
    local kind = OBJECT_TYPES[object_type]
    local row = arguments.find_row(box.space[kind.view], name)
    if not row or (kind.view == '_vuser' and row[4] ~= object_type) then box.error(box.error[kind.missing], name) end
    return row[1]
end

-- Reads (privileges, object type, object name), or a role's name alone.
local function parse_request(privilege, object_type, name)
    if object_type == nil and name == nil then
        privilege, object_type, name = 'execute', 'role', privilege
    elseif name == nil then
        name = EVERY_OBJECT
    end
    local kind = OBJECT_TYPES[object_type] or box.error(box.error.UNKNOWN_SCHEMA_OBJECT, object_type)
    local mask = privileges.to_mask(privilege)
    if type(mask) ~= 'number' or mask == 0 or privileges.without(mask, privileges.to_mask(kind.allowed)) ~= 0 then
        box.error(box.error.UNSUPPORTED_PRIV, object_type, privilege)
    end
    return {privilege = privilege, mask = mask, type = object_type, name = name, id = find_object_id(object_type, name)}
end

local function is_about_membership(request)
    return request.type == 'role' and request.name ~= EVERY_OBJECT and request.mask == box.priv.X
end

local function find_grantor(grantor)
    if grantor == nil then return box.session.euid() end
    local row = arguments.find_row(box.space._vuser, grantor)
    if not row then box.error(box.error.NO_SUCH_USER, grantor) end
    return row[1]
end

grants.parse_request = parse_request

-- The masks that were granted by hand and by a cluster config. A row records them as Tarantool 3 does.
function grants.origins(row)
    local options = row and row[OPTIONS_FIELD]
    local origins = type(options) == 'table' and options.origins or {[''] = row and row[MASK_FIELD]}
    return origins[''] or 0, origins.config or 0
end

-- `key` is {grantee's id, object's type, object's id}.
function grants.store(key, grantor, by_hand, by_config)
    local mask = privileges.with(by_hand, by_config)
    if mask == 0 then return box.space._priv:delete(key) end
    local options = by_config ~= 0 and {origins = {[''] = by_hand ~= 0 and by_hand or nil, config = by_config}} or nil
    box.space._priv:replace({grantor, key[1], key[2], key[3], mask, options})
end

-- `grantee` is {id, name}.
function grants.grant(grantee, privilege, object_type, name, options)
    local request = parse_request(privilege, object_type, name)
    options = options or {}
    local grantor = find_grantor(options.grantor)
    local key = {grantee.id, request.type, request.id}
    local held, by_config = grants.origins(box.space._vpriv:get(key))
    local mask = privileges.with(held, request.mask)
    if mask ~= held then
        grants.store(key, grantor, mask, by_config)
    elseif options.if_not_exists then
        return
    elseif is_about_membership(request) then
        box.error(box.error.ROLE_GRANTED, grantee.name, request.name)
    else
        local shown = request.type == 'universe' and request.name or (" '%s'"):format(request.name)
        box.error(box.error.PRIV_GRANTED, grantee.name, request.privilege, request.type, shown)
    end
end

function grants.revoke(grantee, privilege, object_type, name, options)
    local request = parse_request(privilege, object_type, name)
    if grantee.id == box.schema.ADMIN_ID and request.type == 'universe' then
        box.error(box.error.GRANT, "can't revoke privileges from the admin user")
    end
    local key = {grantee.id, request.type, request.id}
    local row = box.space._vpriv:get(key)
    if not row or privileges.common(row[MASK_FIELD], request.mask) == 0 then
        if options and options.if_exists then return end
        if is_about_membership(request) then box.error(box.error.ROLE_NOT_GRANTED, grantee.name, request.name) end
        box.error(box.error.PRIV_NOT_GRANTED, grantee.name, request.privilege, request.type, request.name)
    end
    local by_hand, by_config = grants.origins(row)
    grants.store(key, row[1], privileges.without(by_hand, request.mask), privileges.without(by_config, request.mask))
end

local function delete_rows(rows)
    for _, row in ipairs(rows) do box.space._priv:delete({row[2], row[3], row[4]}) end
end

function grants.revoke_all_on(object_type, id)
    delete_rows(box.space._vpriv.index.object:select({object_type, id}))
end

function grants.revoke_all_from(grantee_id)
    delete_rows(box.space._vpriv:select({grantee_id}))
end

local function object_name(object_type, id)
    local view = OBJECT_TYPES[object_type].view
    if not view or id == EVERY_OBJECT then return '' end
    return box.space[view:gsub('^_v', '_')]:get({id})[3]
end

-- A list of {privileges, object type, object name}.
function grants.list(grantee_id)
    local list = {}
    for _, row in ipairs(box.space._priv:select({grantee_id})) do
        table.insert(list, {privileges.to_text(row[MASK_FIELD]), row[3], object_name(row[3], row[4])})
    end
    return list
end

return grants
