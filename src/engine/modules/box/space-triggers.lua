-- space:on_replace and space:before_replace. Storage calls here once for each statement and kind.
local import = ...
local host = import('box/space-triggers.host')
local triggers = import('box/triggers')
local is_tuple = import('box/tuple.host').is

local lists = {on_replace = {}, before_replace = {}}

local space_triggers = {}

function space_triggers.on_replace(space_id, ...)
    triggers.run(lists.on_replace[space_id], ...)
end

-- Each trigger sees what the one before it chose; one that returns no value chooses nothing.
local function choice_of(current, ...)
    if select('#', ...) == 0 then return current end
    local choice = ...
    if choice == nil then return nil end
    if not is_tuple(choice) then box.error(box.error.BEFORE_REPLACE_RET, type(choice)) end
    return choice
end

-- Returns the tuple to store, nil to delete, false to keep the old tuple, or no value to go on as asked.
function space_triggers.before_replace(space_id, old, new, space_name, operation)
    local list, choice = lists.before_replace[space_id], new
    for position = #list, 1, -1 do choice = choice_of(choice, list[position](old, choice, space_name, operation)) end
    if rawequal(choice, new) then return end
    if old and rawequal(choice, old) then return false end
    return choice
end

function space_triggers.edit(kind, space, new, old)
    if type(space) ~= 'table' or space.id == nil then
        error(('usage: space:%s(function | nil, [function | nil])'):format(kind), 0)
    end
    local id = space.id
    -- A list may be left over from a dropped space that had this id.
    local list = host.is_watched(id, kind) and lists[kind][id] or {}
    return triggers.edit(list, function(changed)
        lists[kind][id] = #changed > 0 and changed or nil
        host.watch(id, kind, #changed > 0)
    end, new, old)
end

return space_triggers
