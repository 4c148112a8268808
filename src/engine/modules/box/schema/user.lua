-- box.schema.user
local import = ...
local account = import('box/schema/account')
local arguments = import('box/schema/arguments')
local grants = import('box/schema/grants')

local CREDENTIALS_FIELD = 5

local user = account.functions('user')

function user.password(password)
    if type(password) ~= 'string' then error('Usage: box.schema.user.password(password)', 2) end
    return import('box/session.host').hash_password(password)
end

local function credentials_of(password)
    return {['chap-sha1'] = password and user.password(password)}
end

function user.create(name, given)
    local options = arguments.options(given, {password = 'string', if_not_exists = 'boolean'})
    local id = account.create('user', name, options, credentials_of(options.password))
    if not id then return end
    local grantee = {id = id, name = name}
    grants.grant(grantee, 'public')
    grants.grant(grantee, 'alter', 'user', id)
    box.session.su('admin', grants.grant, grantee, 'session,usage', 'universe', nil, {if_not_exists = true})
end

local function set_password(id, password)
    box.space._user:update({id}, {{'=', CREDENTIALS_FIELD, credentials_of(password)}})
end

function user.passwd(name, password)
    if name == nil then box.error(box.error.PROC_LUA, 'Usage: box.schema.user.passwd([user,] password)') end
    if password ~= nil then return set_password(account.id_of('user', name), password) end
    -- Anyone may change their own password.
    box.session.su('admin', set_password, box.session.uid(), name)
end

local info_by_name = user.info

function user.info(name)
    if name ~= nil and account.id_of('user', name) ~= box.session.euid() then return info_by_name(name) end
    return box.session.su('admin', grants.list, box.session.euid())
end

function user.enable(name)
    user.grant(name, 'session,usage', 'universe', nil, {if_not_exists = true})
end

function user.disable(name)
    user.revoke(name, 'session,usage', 'universe', nil, {if_exists = true})
end

return user
