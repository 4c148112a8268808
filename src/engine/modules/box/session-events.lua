-- The triggers of sessions, and what a console needs in order to be a session.
local import = ...
local host = import('box/session.host')
local watch = import('box/gateway.host').watch

local lists = {on_connect = {}, on_disconnect = {}, on_auth = {}, on_access_denied = {}}
local events = {editors = {}}

for event in pairs(lists) do
    events.editors[event] = function(new, old)
        return import('box/triggers').edit(lists[event], function(changed)
            lists[event] = changed
            watch(event, #changed > 0)
        end, new, old)
    end
end

-- Whoever is at the other end, a connection's start and end are handled as admin.
function events.run(event, ...)
    if #lists[event] == 0 then return end
    local user_id = (event == 'on_connect' or event == 'on_disconnect') and box.schema.ADMIN_ID or host.euid()
    import('box/as-user')(user_id, import('box/triggers').run, lists[event], ...)
end

-- By the table of a session's storage, which lives exactly as long as the session.
local console_pushes = setmetatable({}, {__mode = 'k'})

function events.console_push()
    return next(console_pushes) and console_pushes[host.storage()]
end

events.internal = {
    run_on_connect = function() events.run('on_connect') end,
    run_on_disconnect = function() events.run('on_disconnect') end,
    run_on_auth = function(...) events.run('on_auth', ...) end,
}

function events.internal.create(fd, session_type, peer, push)
    host.create(fd, session_type, peer)
    console_pushes[host.storage()] = push
end

return events
