-- What users and roles share. Both are rows of _user; `kind` is 'user' or 'role'.
local import = ...
local arguments = import('box/schema/arguments')
local grants = import('box/schema/grants')

local NOT_FOUND = {user = 'NO_SUCH_USER', role = 'NO_SUCH_ROLE'}
local EXISTS = {user = 'USER_EXISTS', role = 'ROLE_EXISTS'}

local account = {}

local function find_id(kind, name)
    local row = name ~= nil and arguments.find_row(box.space._vuser, name)
    return row and row[4] == kind and row[1] or nil
end

function account.id_of(kind, name)
    return find_id(kind, name) or box.error(box.error[NOT_FOUND[kind]], name)
end

-- What a dropped user made, and grants over it, may still name its id. The next to have that id would inherit them.
local function first_clean_id(id)
    local named = {}
    for name, owner_field in pairs({_user = 2, _space = 2, _func = 2, _sequence = 2, _collation = 3}) do
        for _, row in ipairs(box.space[name]:select()) do named[row[owner_field]] = true end
    end
    for _, kind in ipairs({'user', 'role'}) do
        for _, row in ipairs(box.space._priv.index.object:select({kind})) do named[row[4]] = true end
    end
    while named[id] do id = id + 1 end
    return id
end

-- Returns the new id, or nothing if the name is taken and that is allowed.
function account.create(kind, name, options, credentials)
    if arguments.find_row(box.space._vuser, name) then
        if options.if_not_exists then return nil end
        box.error(box.error[EXISTS[kind]], name)
    end
    local id = box.session.su('admin', first_clean_id, box.space._user.index[0]:max()[1] + 1)
    return box.space._user:insert({id, box.session.euid(), name, kind, arguments.as_map(credentials)})[1]
end

local function drop_possessions(id)
    local function owned_in(view) return ipairs(box.space[view].index.owner:select({id})) end
    for _, row in owned_in('_vspace') do box.space[row[1]]:drop() end
    for _, row in owned_in('_vfunc') do box.schema.func.drop(row[1]) end
    for _, row in owned_in('_vsequence') do box.schema.sequence.drop(row[1]) end
end

local function check_droppable(id, name)
    local is_system = id <= box.schema.SYSTEM_USER_ID_MAX or id == box.schema.SUPER_ROLE_ID
    if is_system then box.error(box.error.DROP_USER, name, 'the user or the role is a system') end
    if id == box.session.uid() or id == box.session.euid() then
        box.error(box.error.DROP_USER, name, 'the user is active in the current session')
    end
end

local function drop(kind, name, given)
    local options = arguments.options(given, {if_exists = 'boolean'})
    if options.if_exists and not find_id(kind, name) then return end
    local id = account.id_of(kind, name)
    check_droppable(id, name)
    drop_possessions(id)
    if kind == 'role' then grants.revoke_all_on('role', id) end
    -- Only admin may take away what admin gave to every new user.
    if kind == 'user' then
        box.session.su('admin', grants.revoke, {id = id}, 'session,usage', 'universe', nil, {if_exists = true})
    end
    grants.revoke_all_from(id)
    if kind == 'user' then grants.revoke_all_on('user', id) end
    box.space._user:delete({id})
end

-- The functions that box.schema.user and box.schema.role both have.
function account.functions(kind)
    local function grantee(name) return {id = account.id_of(kind, name), name = name} end
    return {
        exists = function(name) return find_id(kind, name) ~= nil end,
        drop = function(name, options) drop(kind, name, options) end,
        grant = function(name, ...) grants.grant(grantee(name), ...) end,
        revoke = function(name, ...) grants.revoke(grantee(name), ...) end,
        info = function(name) return grants.list(account.id_of(kind, name)) end,
    }
end

return account
