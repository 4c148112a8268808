-- Trigger lists for libraries. Unlike those of box/triggers, a list is an array that its owner may read and change, it
-- takes callable tables, and it runs the oldest trigger first.

local methods = {}
local List = {__index = methods}

local function is_callable_or_nil(value)
    if value == nil or type(value) == 'function' then return true end
    local metatable = type(value) == 'table' and getmetatable(value)
    return type(metatable) == 'table' and type(metatable.__call) == 'function'
end

local function position_of(list, trigger)
    for position, listed in ipairs(list) do
        if listed == trigger then return position end
    end
    error(('%s: trigger is not found'):format(list.name))
end

-- Adds `new`, removes `old`, or puts one in the other's place; with neither, lists the triggers.
function List:__call(new, old)
    if not is_callable_or_nil(new) then error(('Usage: %s(callable)'):format(self.name)) end
    if not is_callable_or_nil(old) then error('Usage: trigger(new_callable, old_callable)') end
    if old == nil then
        if new == nil then return {unpack(self)} end
        return table.insert(self, new)
    end
    local position = position_of(self, old)
    if new == nil then table.remove(self, position) else self[position] = new end
    return old
end

function methods:run(...)
    for _, trigger in ipairs(self) do trigger(...) end
end

return {
    new = function(name) return setmetatable({name = name}, List) end,
}
