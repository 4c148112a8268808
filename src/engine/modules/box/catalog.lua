-- box.space, box.sequence and box.func: objects that follow the schema through changes, rollbacks and recovery.
-- An object is updated in place, so that a reference to it stays good.
local import = ...
local own_metatable = import('box/own-metatable')
local space_methods = import('box/space-object').methods
local index_methods = import('box/index-object').memtx_methods

local LAST_SYSTEM_SPACE_ID = 511

-- The attributes that come and go, and so must be cleared before an update.
local OPTIONAL_ATTRIBUTES = {
    'unique', 'dimension', 'func', 'sequence_id', 'sequence_fieldno', 'sequence_path',
    'body', 'comment', 'is_sandboxed',
}

local function remove(objects, object)
    objects[object.id] = nil
    if objects[object.name] == object then objects[object.name] = nil end
end

-- Makes `objects[id]`, and its entry by name, agree with `attributes`, which are nil for an object that is gone.
local function update(objects, id, attributes, methods)
    local object = objects[id]
    if object then remove(objects, object) end
    if not attributes then return nil end
    if object then
        for _, name in ipairs(OPTIONAL_ATTRIBUTES) do
            if object[name] ~= nil then object[name] = nil end
        end
        for name, value in pairs(attributes) do object[name] = value end
    else
        object = setmetatable(attributes, own_metatable(methods))
    end
    objects[id], objects[object.name] = object, object
    return object
end

local function has_ids_in_order(indexes)
    local last = -1
    for id in next, indexes do
        if type(id) == 'number' then
            if id < last then return false end
            last = id
        end
    end
    return true
end

-- Libraries list indexes with `pairs`, and expect them by id. Lua orders numeric keys when a table grows.
local function outgrow(indexes, count)
    for filler = 1, count * 4 do indexes[-filler] = true end
    for filler = 1, count * 4 do indexes[-filler] = nil end
end

local function update_indexes(indexes, described)
    local attributes_by_id = {}
    for _, attributes in ipairs(described) do
        attributes.func = attributes.func or nil
        attributes_by_id[attributes.id] = attributes
    end
    for id, index in pairs(indexes) do
        if type(id) == 'number' and not attributes_by_id[id] then remove(indexes, index) end
    end
    for _, attributes in ipairs(described) do update(indexes, attributes.id, attributes, index_methods) end
    if not has_ids_in_order(indexes) then outgrow(indexes, #described) end
end

local function on_replace(...)
    return import('box/space-triggers').edit('on_replace', ...)
end

local function before_replace(...)
    return import('box/space-triggers').edit('before_replace', ...)
end

-- The console shows a summary of the user's spaces, not every index of every space.
local function summarize_spaces(spaces)
    local summary = {}
    for name, space in pairs(spaces) do
        if type(name) == 'string' and space.id > LAST_SYSTEM_SPACE_ID then
            summary[name] = {
                engine = space.engine,
                is_local = space.is_local,
                is_sync = space.is_sync,
                temporary = space.temporary,
            }
        end
    end
    return summary
end

local spaces = setmetatable({}, {__serialize = summarize_spaces})
local sequences, functions = {}, {}
local stored_objects = import('box/stored-objects')
local catalog = {spaces = spaces, sequences = sequences, functions = functions}

-- The host calls these three with an object's id and, unless it is gone, its attributes.

function catalog.refresh_space(id, attributes, indexes)
    local space = update(spaces, id, attributes, space_methods)
    if not space then return end
    if not space.index then
        space.before_replace = before_replace
        space.index = {}
        space.on_replace = on_replace
        space.ck_constraint = {}
    end
    update_indexes(space.index, indexes)
end

function catalog.refresh_sequence(id, attributes)
    update(sequences, id, attributes, stored_objects.sequence_methods)
end

function catalog.refresh_function(id, attributes)
    update(functions, id, attributes, stored_objects.function_methods)
end

return catalog
