-- Carries out a data statement of the classic language. Everything that the user typed arrives as values.
local fiber, msgpack = require('fiber'), require('msgpack')
local statement = ...
local SCAN_ROWS_PER_YIELD = 10000
local SCAN_LIMIT_SECONDS = 3600

local function find_space()
    local space = box.space[statement.space]
    if space == nil then error(("Space '%s' does not exist"):format(statement.space), 0) end
    if space.index[0] == nil then error(("No index #0 is defined in space '%s'"):format(space.name), 0) end
    return space
end

local function primary_key(space, tuple)
    local key = {}
    for position, part in ipairs(space.index[0].parts) do
        if part.path ~= nil then error('a primary key with a JSON path is not supported here; use LUA', 0) end
        key[position] = tuple[part.fieldno]
    end
    return key
end

-- The index with the longest key that the conditions give, that key, and the fields that it leaves to be compared.
local function choose_index(space, conditions)
    local wanted = {}
    for _, condition in ipairs(conditions) do wanted[condition.field + 1] = condition end
    local best, best_key, best_used = space.index[0], {}, {}
    for id = 0, 127 do
        local index = space.index[id]
        if index ~= nil and (index.type == 'TREE' or index.type == 'HASH') then
            local key, used = {}, {}
            for position, part in ipairs(index.parts) do
                local condition = wanted[part.fieldno]
                if condition == nil or part.path ~= nil then break end
                key[position], used[condition] = condition.value, true
            end
            if #key > #best_key and (index.type == 'TREE' or #key == #index.parts) then
                best, best_key, best_used = index, key, used
            end
        end
    end
    return best, best_key, best_used
end

local function satisfies(tuple, conditions, used)
    for _, condition in ipairs(conditions) do
        if not used[condition] and tuple[condition.field + 1] ~= condition.value then return false end
    end
    return true
end

-- `where` lists alternatives, each a list of conditions. Only a reader may yield: a change must see no other.
local function find(space, may_yield)
    local found, seen, scanned = {}, {}, 0
    -- A scan that cannot yield would be cut off after a second, on the servers that limit this.
    if fiber.set_slice then fiber.set_slice(SCAN_LIMIT_SECONDS) end
    for _, conditions in ipairs(statement.where) do
        local index, key, used = choose_index(space, conditions)
        for _, tuple in index:pairs(key, {iterator = #key > 0 and 'EQ' or 'ALL'}) do
            if statement.limit ~= nil and #found >= statement.limit then return found end
            if satisfies(tuple, conditions, used) then
                local identity = #statement.where > 1 and msgpack.encode(primary_key(space, tuple)) or #found
                if not seen[identity] then table.insert(found, tuple) end
                seen[identity] = true
            end
            scanned = scanned + 1
            if may_yield and index.type == 'TREE' and scanned % SCAN_ROWS_PER_YIELD == 0 then fiber.yield() end
        end
    end
    return found
end

local function change_each(change)
    local space = find_space()
    return box.atomic(function()
        local found = find(space, false)
        for _, tuple in ipairs(found) do change(space, primary_key(space, tuple)) end
        return #found
    end), {}
end

local function resolve_function(name)
    local owner, value = nil, _G
    for part in name:gmatch('[^.:]+') do
        owner, value = value, type(value) == 'table' and value[part] or nil
    end
    if value == nil then error(("Procedure '%s' is not defined"):format(name), 0) end
    if name:find(':') then return function(...) return value(owner, ...) end end
    return value
end

local function is_list(value)
    return box.tuple.is(value) or (type(value) == 'table' and (value[1] ~= nil or next(value) == nil))
end

-- As the old protocol had it, every result is a tuple, and a lone list of tuples is those tuples.
local function as_rows(...)
    local count, first = select('#', ...), ...
    if count == 1 and type(first) == 'table' and is_list(first) and (#first == 0 or is_list(first[1])) then
        return first
    end
    local rows = {}
    for position = 1, count do
        local value = select(position, ...)
        rows[position] = is_list(value) and value or {value == nil and box.NULL or value}
    end
    return rows
end

local actions = {}

function actions.select()
    local rows = find(find_space(), true)
    return #rows, rows
end

function actions.insert()
    find_space():insert(statement.values)
    return 1, {}
end

function actions.replace()
    find_space():replace(statement.values)
    return 1, {}
end

function actions.update()
    local operations = {}
    for position, set in ipairs(statement.assignments) do
        operations[position] = {set.operator, set.field + 1, set.value}
    end
    return change_each(function(space, key) space:update(key, operations) end)
end

function actions.delete()
    return change_each(function(space, key) space:delete(key) end)
end

function actions.call()
    local rows = as_rows(resolve_function(statement.name)(unpack(statement.values)))
    return #rows, rows
end

return actions[statement.action]()
