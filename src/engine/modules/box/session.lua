-- box.session
local import = ...
local host = import('box/session.host')
local events = import('box/session-events')

local session = {}

for name in ('id type uid user euid effective_user exists fd peer sync'):gmatch('%S+') do session[name] = host[name] end
for name, edit in pairs(events.editors) do session[name] = edit end

function session.su(...)
    local count, user, fn = select('#', ...), ...
    if count == 0 then error('session.su(): bad arguments', 0) end
    local id = host.admit(user)
    if count == 1 then return host.set_user(id) end
    if type(fn) ~= 'function' then
        error(("bad argument #2 to 'su' (function expected, got %s)"):format(type(fn)), 2)
    end
    return import('box/as-user')(id, select(2, ...))
end

function session.push(...)
    if select('#', ...) ~= 1 then error('Usage: box.session.push(data)', 0) end
    local succeeded, failure = pcall(events.console_push() or host.push, (...))
    if succeeded then return true end
    return nil, type(failure) == 'string' and box.error.new(box.error.PROC_LUA, failure) or failure
end

-- Settings are rows of _session_settings, which only admin may use. Asking for the id gives the fiber its session.
local function use_settings(method, ...)
    host.id()
    local space = box.space._session_settings
    return import('box/as-user')(box.schema.ADMIN_ID, space[method], space, ...)
end

local function setting_row(name)
    return use_settings('get', {name}) or box.error(box.error.NO_SUCH_SESSION_SETTING, name)
end

session.settings = setmetatable({}, {
    __index = function(_, name) return setting_row(name)[2] end,
    __newindex = function(_, name, value) use_settings('update', {setting_row(name)[1]}, {{'=', 2, value}}) end,
    __serialize = function()
        local values = {}
        for _, row in ipairs(use_settings('select')) do values[row[1]] = row[2] end
        return values
    end,
})

return setmetatable(session, {
    __index = function(_, name)
        if name == 'storage' then return host.storage() end
    end,
})
