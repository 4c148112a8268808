-- What require('experimental.config.utils.schema') gives: the schemas with which roles check their settings.
local import = ...
local methods = import('cluster/config-schema/methods')
local scalars = import('cluster/config-schema/scalars')
local unsupported = import('box/error.host').unsupported

-- The other keys of a node are annotations, which the nodes below it inherit.
local IS_OWN = {}
for key in ('type fields key value items allowed_values validate default apply_default_if'):gmatch('%S+') do
    IS_OWN[key] = true
end

local schema = {}

local function with(base, additions)
    local result = table.copy(base or {})
    for key, value in pairs(additions or {}) do result[key] = value end
    return result
end

function schema.scalar(definition)
    assert(scalars[definition.type], ('unknown scalar type %s'):format(definition.type))
    return definition
end

function schema.record(fields, annotations) return with(annotations, {type = 'record', fields = fields or {}}) end
function schema.map(definition) return with(definition, {type = 'map'}) end
function schema.array(definition) return with(definition, {type = 'array'}) end
function schema.enum(values, annotations) return with(annotations, {type = 'string', allowed_values = values}) end
function schema.union() unsupported('schema.union()') end

function schema.set(values, annotations)
    return with(annotations, {type = 'array', items = schema.enum(values), unique_items = true})
end

local function with_annotations(node, inherited)
    if node.byte_size or node.duration then unsupported('the annotations byte_size and duration') end
    local annotations = table.copy(inherited)
    for key, value in pairs(node) do
        if not IS_OWN[key] then annotations[key] = value end
    end
    local result = with(node, {computed = {annotations = annotations}, fields = node.fields and {}})
    for name, field in pairs(node.fields or {}) do result.fields[name] = with_annotations(field, annotations) end
    for _, part in ipairs({'key', 'value', 'items'}) do
        result[part] = node[part] and with_annotations(node[part], annotations)
    end
    return result
end

function schema.new(name, node, options)
    local own = options and options.methods or {}
    return setmetatable({name = name, schema = with_annotations(node, {}), methods = own}, {__index = with(methods, own)})
end

-- A map or an array is JSON, or else `a=1,b=2` or `1,2`.
function schema.fromenv(variable, text, node)
    if text == nil or text == '' then return nil end
    local function parse(type_name, part)
        local value = scalars[type_name] and scalars[type_name].parse(part)
        if type(value) ~= 'nil' then return value end
        error(('Unable to decode a %s value from environment variable %q, got %q'):format(type_name, variable, text), 0)
    end
    if node.type ~= 'map' and node.type ~= 'array' then return parse(node.type, text) end
    if text:match('^[{[]') then return parse('any', text) end
    local result = {}
    for position, item in ipairs(text:split(',')) do
        local key, value = position, item
        if node.type == 'map' then key, value = item:match('^([^=]+)=(.*)$') end
        if not key then error(('Unable to decode environment variable %q: expected "foo=bar,baz=fiz"'):format(variable), 0) end
        result[key] = parse((node.value or node.items).type, value)
    end
    return result
end

return schema
