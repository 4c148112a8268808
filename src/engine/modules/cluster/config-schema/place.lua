-- Where a walk over a schema is: the `w` that callbacks get, with `schema`, `path` and `error`.
local place = {}

function place.new(name, node, path)
    local steps = {}
    for position, step in ipairs(path) do
        steps[position] = type(step) == 'number' and ('[%d]'):format(step) or '.' .. tostring(step)
    end
    local prefix = #path == 0 and ('[%s] '):format(name) or ('[%s] %s: '):format(name, (table.concat(steps):gsub('^%.', '')))
    local function fail(message, ...) error(prefix .. message:format(...), 0) end
    return {name = name, schema = node, path = path, error = fail}
end

function place.root(schema)
    return place.new(schema.name, schema.schema, {})
end

function place.child(w, step, node)
    local path = table.copy(w.path)
    table.insert(path, step)
    return place.new(w.name, node, path)
end

function place.expect_table(w, data)
    if type(data) == 'table' then return end
    w.error('Unexpected data type for %s %s: %q', w.schema.type == 'array' and 'an' or 'a', w.schema.type, type(data))
end

return place
