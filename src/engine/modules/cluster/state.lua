-- The status and the alerts that config:info() shows.
local import = ...
local watchers = import('cluster/newer-calls/watchers')
local log = require('log')

local state = {
    -- 'startup_in_progress' or 'reload_in_progress'; otherwise the alerts decide the status.
    phase = nil,
    hierarchy = {},
}
-- Each is {key, group, alert}, oldest first.
local entries = {}

function state.info()
    local alerts, status = {}, 'ready'
    for position, entry in ipairs(entries) do
        alerts[position] = table.copy(entry.alert)
        if status ~= 'check_errors' then status = entry.alert.type == 'error' and 'check_errors' or 'check_warnings' end
    end
    return {status = state.phase or status, alerts = alerts, meta = {}, hierarchy = table.copy(state.hierarchy)}
end

local function announce()
    watchers.publish('config.info', state.info())
end

function state.enter(phase)
    state.phase = phase
    announce()
end

function state.find(group, key)
    for _, entry in ipairs(entries) do
        if entry.group == group and entry.key == key then return entry.alert end
    end
    return nil
end

-- Drops the alerts for whose group and key `is_over` holds.
function state.drop(is_over)
    for position = #entries, 1, -1 do
        if is_over(entries[position].group, entries[position].key) then table.remove(entries, position) end
    end
    announce()
end

-- An alert takes the place of one with the same group and key.
function state.raise(group, key, alert)
    local earlier = state.find(group, key)
    if earlier and earlier.message == alert.message then return end
    state.drop(function(other_group, other_key) return other_group == group and other_key == key end)
    log[alert.type]('%s', alert.message)
    alert.timestamp = os.date('!%Y-%m-%dT%H:%M:%SZ')
    table.insert(entries, {group = group, key = key, alert = alert})
    announce()
end

-- Makes `messages` the warnings of a group.
function state.warn(group, messages)
    local is_current = {}
    for _, message in ipairs(messages) do
        is_current[message] = true
        state.raise(group, message, {type = 'warn', message = message})
    end
    state.drop(function(other_group, key) return other_group == group and not is_current[key] end)
end

return state
