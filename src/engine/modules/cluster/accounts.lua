-- Makes, changes and drops the users and roles of `credentials`. A row records who made it, as in Tarantool 3.
local import = ...
local as_map = import('box/schema/arguments').as_map

local NAME_FIELD, KIND_FIELD, AUTH_FIELD, OPTIONS_FIELD = 3, 4, 5, 8

local function row_of(name)
    return box.space._user.index.name:get({name})
end

local function create(kind, name)
    box.schema[kind].create(name)
    -- Between them are the password history and the time of the last change.
    box.space._user.index.name:update({name}, {{'=', 6, {}}, {'=', 7, 0}, {'=', OPTIONS_FIELD, {origins = {config = true}}}})
end

local function set_password(name, password)
    if name == 'guest' then
        if password == nil then return end
        error('credentials.apply: setting a password for the guest user is not allowed', 0)
    end
    local hash = password ~= nil and box.schema.user.password(password) or nil
    if row_of(name)[AUTH_FIELD]['chap-sha1'] == hash then return end
    box.space._user.index.name:update({name}, {{'=', AUTH_FIELD, as_map({['chap-sha1'] = hash})}})
end

local function is_made_by_config(row)
    local origins = type(row[OPTIONS_FIELD]) == 'table' and row[OPTIONS_FIELD].origins
    return origins and origins.config and not origins['']
end

local function has_possessions(id)
    for _, space in ipairs({'_space', '_func', '_sequence', '_priv'}) do
        if box.space[space].index.owner:count({id}) > 0 then return true end
    end
    return false
end

-- To drop a user is to drop its spaces, which an edit of the config must never do.
local function remove(row, warnings)
    local name, kind = row[NAME_FIELD], row[KIND_FIELD]
    if not has_possessions(row[1]) then return box.schema[kind].drop(name) end
    set_password(name, nil)
    local warning = 'credentials.apply: %s %q has left the config and cannot sign in, but was not dropped, as it owns '
        .. 'objects or grants. Give them another owner, or drop it and them with box.schema.%s.drop()'
    table.insert(warnings, warning:format(kind, name, kind))
end

-- `wanted` has the definitions by kind and name.
return function(wanted, warnings)
    for _, row in ipairs(box.space._user:select()) do
        if is_made_by_config(row) and wanted[row[KIND_FIELD]][row[NAME_FIELD]] == nil then remove(row, warnings) end
    end
    for _, kind in ipairs({'role', 'user'}) do
        for name, definition in pairs(wanted[kind]) do
            if not box.schema[kind].exists(name) then create(kind, name) end
            if kind == 'user' then set_password(name, definition.password) end
        end
    end
end
