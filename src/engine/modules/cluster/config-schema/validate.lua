-- Checks data against a schema, and raises at the first fault.
local import = ...
local place = import('cluster/config-schema/place')
local scalars = import('cluster/config-schema/scalars')

local validate
local checks = {}

function checks.record(w, data)
    for name, node in pairs(w.schema.fields) do
        if data[name] ~= nil then validate(place.child(w, name, node), data[name]) end
    end
    for name in pairs(data) do
        if w.schema.fields[name] == nil then w.error('Unexpected field %q', name) end
    end
end

function checks.map(w, data)
    for key, value in pairs(data) do
        validate(place.child(w, key, w.schema.key), key)
        validate(place.child(w, key, w.schema.value), value)
    end
end

function checks.array(w, data)
    local count, is_seen = 0, {}
    for key in pairs(data) do
        if type(key) ~= 'number' then w.error('An array contains a non-numeric key: %q', key) end
        count = count + 1
    end
    for position = 1, count do
        local item = data[position]
        if type(item) == 'nil' then w.error('An array must start from index 1, and must not have holes') end
        validate(place.child(w, position, w.schema.items), item)
        if w.schema.unique_items and is_seen[item] then
            w.error('Values should be unique, but %q appears at least twice', item)
        end
        is_seen[item] = true
    end
end

local function check_allowed(w, data)
    for _, allowed in ipairs(w.schema.allowed_values) do
        if allowed == data then return end
    end
    w.error('Got %s, but only the following values are allowed: %s', data, table.concat(w.schema.allowed_values, ', '))
end

function validate(w, data)
    local node = w.schema
    if scalars[node.type] then
        local fault = scalars[node.type].fault(data)
        if fault then w.error('Unexpected data for scalar %q: %s', node.type, fault) end
    else
        place.expect_table(w, data)
        checks[node.type](w, data)
    end
    if node.allowed_values then check_allowed(w, data) end
    if node.validate then node.validate(data, w) end
end

return validate
