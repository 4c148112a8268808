-- Lists of triggers, as every `on_...` function edits them. A list is never changed in place, so that a trigger may
-- remove itself, or add another, while the list is being run.

local triggers = {}

local function is_function_or_nil(value)
    return rawequal(value, nil) or type(value) == 'function'
end

local function position_of(list, trigger)
    for position = #list, 1, -1 do
        if list[position] == trigger then return position end
    end
    error('trigger reset: Trigger is not found', 0)
end

-- Adds `new`, removes `old`, or puts one in the other's place; with neither, lists the triggers, oldest first.
-- `save` receives the changed list. Returns what the `on_...` function returns.
function triggers.edit(list, save, new, old)
    if not is_function_or_nil(new) or not is_function_or_nil(old) then
        error('trigger reset: incorrect arguments', 0)
    end
    local copy = {unpack(list)}
    if not new and not old then return copy end
    local position = old and position_of(list, old) or #list + 1
    if new then copy[position] = new else table.remove(copy, position) end
    save(copy)
    if new then return new end
end

-- Runs the newest first. The first error ends the run.
function triggers.run(list, ...)
    for position = #list, 1, -1 do list[position](...) end
end

return triggers
