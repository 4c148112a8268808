-- Keeps the database in step with `credentials`. Only a writer does; the others get its rows.
local import = ...
local state = import('cluster/state')
local watchers = import('cluster/newer-calls/watchers')

local credentials = {}
local wanted

local function write(warnings)
    import('cluster/accounts')(wanted, warnings)
    import('cluster/privileges')(wanted, warnings)
end

function credentials.synchronize()
    if box.info.ro then return end
    local warnings = {}
    box.session.su('admin', box.atomic, write, warnings)
    table.sort(warnings)
    state.warn('credentials', warnings)
end

local function synchronize_or_alert()
    local ok, failure = pcall(credentials.synchronize)
    if not ok then state.raise('credentials', 'failure', {type = 'error', message = tostring(failure)}) end
end

-- It has more to do when the instance becomes a writer, and when an object appears that a grant may wait for.
local function follow_changes()
    local objects_changed = 'ctl.objects_changed'
    local function on_replace(old, new)
        local is_new_name = new ~= nil and (old == nil or old[3] ~= new[3])
        if is_new_name and box.session.type() ~= 'applier' then watchers.publish(objects_changed, true) end
    end
    for _, name in ipairs({'_space', '_func', '_sequence', '_user'}) do box.space[name]:on_replace(on_replace) end
    watchers.watch(objects_changed, synchronize_or_alert)
    watchers.watch('box.status', synchronize_or_alert)
end

local function is_granted(role)
    for _, definitions in pairs(wanted) do
        for _, definition in pairs(definitions) do
            for _, name in ipairs(definition.roles or {}) do
                if name == role then return true end
            end
        end
    end
    return false
end

-- `sharding_role` defines the role `sharding`, if the section grants that role and does not define it.
function credentials.apply(section, sharding_role)
    local is_first = wanted == nil
    wanted = {user = section and section.users or {}, role = section and section.roles or {}}
    if wanted.role.sharding == nil and is_granted('sharding') then wanted.role.sharding = sharding_role end
    credentials.synchronize()
    if is_first then follow_changes() end
end

return credentials
