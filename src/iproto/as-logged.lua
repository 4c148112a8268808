-- A logged row is a result. This keeps the field defaults and persistent triggers of Tarantool 3 from acting on it
-- again, while they go on acting for every other client. It gives nothing on a server that has neither.
local has_events, trigger = pcall(require, 'trigger')
if not (has_events and type(trigger) == 'table' and trigger.info and box.txn_id) then return nil end
local tuple_between = ...

local INSERT, REPLACE, UPSERT = 2, 3, 9
local FIRST_SYSTEM_SPACE, LAST_SYSTEM_SPACE = 257, 510

-- The ids of the transactions that hold logged rows.
local replaying = package.loaded['ctl.replaying'] or {}
package.loaded['ctl.replaying'] = replaying

local function acts_on_changes(event)
    return event:find('^box%.space.*_replace$') or event:find('^box%.%a+_commit') or event:find('^box%.on_rollback')
end

-- A trigger runs with the rights of the writer, who needs no right to execute it.
local function as_trigger(func)
    if func.setuid or func.is_sandboxed then
        -- Neither kind can use the rights of its caller.
        return function(...) return box.session.su('admin', func.call, func, {...}) end
    elseif func.language ~= 'LUA' then
        error(('the persistent trigger %s is in %s, and cannot be kept from running again: drop it for the play')
            :format(func.name, func.language), 0)
    elseif func.body then
        return assert(loadstring('return ' .. func.body))()
    end
    return function(...) return box.internal.call_loadproc(func.name)(...) end
end

-- The server cannot pass over one trigger, so each gets a stand-in, which goes when its function does.
local function replace_persistent_triggers()
    for event, handlers in pairs(trigger.info()) do
        for _, entry in ipairs(acts_on_changes(event) and handlers or {}) do
            local func = debug.getinfo(entry[2], 'S').what == 'C' and box.func[entry[1]]
            if func then
                local run = as_trigger(func)
                trigger.set(event, func.name, function(...)
                    if not replaying[box.txn_id()] then return run(...) end
                end)
            end
        end
    end
end

local function has_defaults(space)
    for _, field in ipairs(space and space:format() or {}) do
        if type(field.default) ~= 'nil' or field.default_func then return true end
    end
    return false
end

local as_logged = {}

-- Marks the current transaction as one of logged rows. Call the result once that has ended.
function as_logged.mark()
    local id = box.txn_id()
    replaying[id] = true
    return function() replaying[id] = nil end
end

-- Gives a function to call before each change of a batch, and one to call after the last.
function as_logged.watch()
    local id = box.txn_id()
    local name = 'ctl.play.' .. id
    local events, known = {}, nil
    local pending_kind, pending_first, pending_last

    -- Defaults are filled in before triggers run, so the first trigger can take them out again.
    local function put_back(old)
        if not pending_kind or box.txn_id() ~= id then return end
        local stores_tuple = pending_kind ~= UPSERT or old == nil
        pending_kind = nil
        if stores_tuple then return tuple_between(pending_first, pending_last) end
    end

    local function before_change(kind, space, first, last)
        if not known then
            replace_persistent_triggers()
            known = {}
        end
        pending_kind = nil
        if space >= FIRST_SYSTEM_SPACE and space <= LAST_SYSTEM_SPACE then
            known = nil
        elseif kind == INSERT or kind == REPLACE or kind == UPSERT then
            if known[space] == nil then
                known[space] = has_defaults(box.space[space])
                local event = ('box.space[%d].before_replace'):format(space)
                if known[space] then events[event] = trigger.set(event, name, put_back) end
            end
            if known[space] then pending_kind, pending_first, pending_last = kind, first, last end
        end
    end

    return before_change, function()
        for event in pairs(events) do trigger.del(event, name) end
        -- The last change may have made a trigger on commits.
        if not known then replace_persistent_triggers() end
    end
end

return as_logged
