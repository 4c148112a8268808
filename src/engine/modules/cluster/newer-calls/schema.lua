-- Schemas as Tarantool 3 takes them. What 2.6 would store and never act on is an error.
local import = ...
local format = import('box/schema/format')
local index = import('box/schema/index')
local index_parts = import('box/schema/index-parts')
local space = import('box/schema/space')
local unsupported = import('box/error.host').unsupported

local UNENFORCED = {
    constraint = 'constraints',
    foreign_key = 'foreign keys',
    default = 'default values of fields',
    default_func = 'default values of fields',
    compression = 'compression',
}

-- Runs `adapt` on the arguments of a module's function first.
local function before(module, name, adapt)
    local original = module[name]
    module[name] = function(...) return original(adapt(...)) end
end

local function refuse_unenforced(definition, kind, name)
    for key, feature in pairs(UNENFORCED) do
        local value = definition[key]
        if value ~= nil and not (key == 'compression' and value == 'none') then
            unsupported(("%s (%s '%s')"):format(feature, kind, tostring(name)))
        end
    end
end

before(format, 'normalize', function(fields)
    for _, field in ipairs(fields) do
        if type(field) == 'table' then refuse_unenforced(field, 'field', field.name or field[1]) end
    end
    return fields
end)

local function adapt_space(name, given)
    if type(given) ~= 'table' then return name, given end
    refuse_unenforced(given, 'space', name)
    local options = table.copy(given)
    if options.type == 'temporary' then unsupported(("spaces of type 'temporary' (space '%s')"):format(name)) end
    if options.type == 'normal' or options.type == 'data-temporary' then
        options.temporary, options.type = options.type == 'data-temporary', nil
    end
    return name, options
end
-- Tarantool 3 cannot take over an xlog that updates `max_id`. Without that row, it is inserted afresh.
before(space, 'create', function(name, given)
    local _, options = adapt_space(name, given)
    if type(name) == 'string' and not box.space[name] and not box.info.ro then box.space._schema:delete({'max_id'}) end
    return name, options
end)
before(space, 'alter', adapt_space)

local function adapt_part(given)
    if type(given) ~= 'table' then return given end
    if given.exclude_null then unsupported('exclude_null in an index part') end
    if given.sort_order == 'desc' then unsupported('descending index parts') end
    local part = table.copy(given)
    part.exclude_null = nil
    return part
end

before(index_parts, 'normalize', function(fields, given)
    local parts = {}
    for key, part in pairs(given) do
        -- A lone part needs no braces of its own: {1, 'string', collation = 'unicode'}.
        if type(key) == 'string' and given[1] ~= nil then return fields, {adapt_part(given)} end
        parts[key] = adapt_part(part)
    end
    return fields, parts
end)

-- Hints change only the speed.
local function without_hint(space_id, name, given)
    if type(given) ~= 'table' then return space_id, name, given end
    local options = table.copy(given)
    options.hint = nil
    return space_id, name, options
end
before(index, 'create', without_hint)
before(index, 'alter', without_hint)
