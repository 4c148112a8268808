-- box.schema.role
local import = ...
local account = import('box/schema/account')
local arguments = import('box/schema/arguments')
local privileges = import('box/schema/privileges')

local role = account.functions('role')

function role.create(name, given)
    account.create('role', name, arguments.options(given, {if_not_exists = 'boolean'}), {})
end

local function refusing_system_privileges(change)
    return function(name, privilege, object_type, ...)
        account.id_of('role', name)
        local mask = object_type ~= nil and privileges.to_mask(privilege)
        if type(mask) == 'number' and privileges.common(mask, box.priv.S + box.priv.U) ~= 0 then
            box.error(box.error.GRANT, 'system privilege can not be granted to role')
        end
        change(name, privilege, object_type, ...)
    end
end

role.grant = refusing_system_privileges(role.grant)
role.revoke = refusing_system_privileges(role.revoke)

return role
