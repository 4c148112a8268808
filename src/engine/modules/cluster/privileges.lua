-- Grants what `credentials` lists, and takes back what it listed earlier. Grants made by hand stay.
local import = ...
local grants = import('box/schema/grants')
local privileges = import('box/schema/privileges')

local OBJECT_LISTS = {spaces = 'space', functions = 'function', sequences = 'sequence'}
local IS_MISSING = {}
for _, name in ipairs({'SPACE', 'FUNCTION', 'SEQUENCE', 'ROLE'}) do IS_MISSING[box.error['NO_SUCH_' .. name]] = true end

-- Calls visit(permissions, object's type, object's name).
local function each_request(definition, visit)
    for _, role in ipairs(definition.roles or {}) do visit('execute', 'role', role) end
    for _, entry in ipairs(definition.privileges or {}) do
        local permissions = table.concat(entry.permissions or {}, ',')
        if permissions ~= '' then
            if entry.universe == true then visit(permissions, 'universe', '') end
            for list, object_type in pairs(OBJECT_LISTS) do
                for _, name in ipairs(entry[list] or {}) do visit(permissions, object_type, name == 'all' and '' or name) end
            end
        end
    end
end

local function collect(kind, name, definition, masks, warnings)
    local grantee = box.space._user.index.name:get({name})[1]
    each_request(definition, function(permissions, object_type, object)
        local call = ('box.schema.%s.grant(%q, %q, %q, %q)'):format(kind, name, permissions, object_type, object)
        local ok, request = pcall(grants.parse_request, permissions, object_type, object)
        if not ok and IS_MISSING[request.code] then
            return table.insert(warnings, call .. ' has failed because the object has not been created yet')
        end
        if ok and kind == 'role' and privileges.common(request.mask, box.priv.S + box.priv.U) ~= 0 then
            ok, request = false, 'system privilege can not be granted to role'
        end
        if not ok then error(('credentials.apply: %s failed: %s'):format(call, tostring(request)), 0) end
        local key = {grantee, object_type, request.id}
        local id = table.concat(key, ' ')
        masks[id] = {key = key, mask = privileges.with(masks[id] and masks[id].mask or 0, request.mask)}
    end)
end

-- `wanted` has the definitions by kind and name. A grant whose object is missing adds a warning.
return function(wanted, warnings)
    local masks = {}
    for kind, definitions in pairs(wanted) do
        for name, definition in pairs(definitions) do collect(kind, name, definition, masks, warnings) end
    end
    -- Revoking comes first, or two roles that change places would make a loop.
    for _, row in ipairs(box.space._priv:select()) do
        local key = {row[2], row[3], row[4]}
        local by_hand, by_config = grants.origins(row)
        if by_config ~= 0 and not masks[table.concat(key, ' ')] then grants.store(key, box.schema.ADMIN_ID, by_hand, 0) end
    end
    for _, grant in pairs(masks) do
        local by_hand, by_config = grants.origins(box.space._priv:get(grant.key))
        if by_config ~= grant.mask then grants.store(grant.key, box.schema.ADMIN_ID, by_hand, grant.mask) end
    end
end
