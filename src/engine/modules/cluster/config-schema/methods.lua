-- The methods of a schema object.
local import = ...
local place = import('cluster/config-schema/place')
local scalars = import('cluster/config-schema/scalars')
local validate = import('cluster/config-schema/validate')

local methods = {}

local function is_absent(value)
    return type(value) == 'nil'
end

local function steps_of(path)
    if path == nil or path == '' then return {} end
    return type(path) == 'string' and path:split('.') or path
end

local function step_into(w, step)
    local node = w.schema
    if node.type == 'any' then return place.child(w, step, node) end
    if node.type == 'map' then return place.child(w, step, node.value) end
    if node.type == 'array' then w.error('Indexing an array is not supported yet') end
    if node.type ~= 'record' then w.error('Attempt to index a scalar value of type %s by field %q', node.type, step) end
    local child = place.child(w, step, node.fields[step])
    return child.schema and child or child.error('No such field in the schema')
end

local function expect_indexable(w, data, step)
    if data == nil or type(data) == 'table' then return end
    w.error('Attempt to index a non-table value (%s) by field %q', type(data), step)
end

function methods.validate(self, data)
    validate(place.root(self), data)
end

function methods.get(self, data, path)
    local w = place.root(self)
    for _, step in ipairs(steps_of(path)) do
        local child = step_into(w, step)
        expect_indexable(w, data, step)
        if data == nil then data = nil else data = data[step] end
        w = child
    end
    return data
end

local function set(w, data, steps, value)
    local step = steps[#w.path + 1]
    if step == nil then
        if value ~= nil then validate(w, value) end
        return value
    end
    local child = step_into(w, step)
    expect_indexable(w, data, step)
    local holder = data ~= nil and data or {}
    holder[step] = set(child, holder[step], steps, value)
    if data == nil and is_absent(value) then return data end
    return holder
end

function methods.set(self, data, path, value)
    if #steps_of(path) == 0 then error('schema:set: empty path', 0) end
    return set(place.root(self), data, steps_of(path), value)
end

-- Calls visit(w, value, key) for each part. A record's fields are all visited, present or not.
local function each_part(w, data, visit)
    local node = w.schema
    if data == nil then data = {} end
    place.expect_table(w, data)
    if node.type == 'record' then
        for name, field in pairs(node.fields) do visit(place.child(w, name, field), data[name], name) end
    else
        for key, value in pairs(data) do visit(place.child(w, key, node.value or node.items), value, key) end
    end
end

function methods.filter(self, root, accepts)
    local found = {}
    local function visit(w, data)
        if is_absent(data) then return end
        w.data = data
        if accepts(w) then table.insert(found, w) end
        if not scalars[w.schema.type] then each_part(w, data, visit) end
    end
    visit(place.root(self), root)
    return require('fun').iter(found)
end

function methods.map(self, root, change, context)
    local function visit(w, data)
        if scalars[w.schema.type] then return change(data, w, context) end
        local result = {}
        each_part(w, data, function(child, value, key) result[key] = visit(child, value) end)
        if next(result) == nil and data == nil then return data end
        return result
    end
    return visit(place.root(self), root)
end

function methods.apply_default(self, root)
    return methods.map(self, root, function(data, w)
        local applies = w.schema.apply_default_if
        if data ~= nil or is_absent(w.schema.default) or (applies and not applies(root, w)) then return data end
        return w.schema.default
    end)
end

local function is_object(value)
    return type(value) == 'table' and is_absent(value[1])
end

local function merge(node, a, b)
    if b == nil then
        if is_absent(b) or a ~= nil then return a end
        return b
    end
    local is_deep = node.type == 'record' or node.type == 'map' or (node.type == 'any' and is_object(a) and is_object(b))
    if a == nil or not is_deep then return b end
    local result = table.copy(a)
    for key, value in pairs(b) do
        local part = node.fields and node.fields[key] or node.value or {type = 'any'}
        result[key] = merge(part, a[key], value)
    end
    return result
end

function methods.merge(self, a, b)
    return merge(self.schema, a, b)
end

function methods.pairs(self)
    local leaves = {}
    local function visit(w)
        if w.schema.type == 'record' then return each_part(w, nil, visit) end
        table.insert(leaves, {path = w.path, schema = w.schema})
    end
    visit(place.root(self))
    return require('fun').iter(leaves)
end

return methods
