-- Turns the `parts` option of an index into what _index stores.
local import = ...
local illegal = import('box/schema/arguments').illegal
local collation_id = import('box/schema/format').collation_id

local OLD_TYPE_NAMES = {num = 'unsigned', uint = 'unsigned', str = 'string', int = 'integer'}

local index_parts = {}

local function number_of_name(fields, name)
    for number, field in ipairs(fields) do
        if field.name == name then return number end
    end
    return nil
end

-- Splits 'name.rest', '["name"].rest' or '[2].rest' after its first step.
local function split_path(fields, path)
    local digits, after_digits = path:match('^%[(%d+)%](.*)$')
    if digits then return tonumber(digits), after_digits end
    local _, name, rest = path:match([=[^%[(["'])(.-)%1%](.*)$]=])
    if not name then name, rest = path:match('^([^.[]+)(.*)$') end
    return name and number_of_name(fields, name), rest
end

-- Resolves a field's number, name or JSON path to its number, from 0, and the path inside it, if any.
function index_parts.locate(fields, field, place)
    local number, path = field, ''
    if type(field) == 'string' then
        number = number_of_name(fields, field)
        if not number then number, path = split_path(fields, field) end
        if not number then illegal("%s: field was not found by name '%s'", place, field) end
    elseif type(field) ~= 'number' then
        illegal('%s: field (name or number) is expected', place)
    end
    if number <= 0 then illegal('%s: field (number) must be one-based', place) end
    return number - 1, path ~= '' and path or nil
end

local function current_type_name(name)
    return OLD_TYPE_NAMES[name:lower()] or name:lower()
end

-- The form {1, 'unsigned', 2, 'string'}.
local function from_flat_list(list)
    local expected = 'options.parts: expected field_no (number), type (string) pairs'
    if #list % 2 ~= 0 then illegal(expected) end
    local parts = {}
    for at = 1, #list, 2 do
        local number, type_name = list[at], list[at + 1]
        if type(number) ~= 'number' then illegal(expected) end
        if number == 0 then illegal('invalid index parts: field_no must be one-based') end
        if type(type_name) ~= 'string' then illegal(expected) end
        table.insert(parts, {field = number - 1, type = current_type_name(type_name)})
    end
    return parts
end

local function name_values(given)
    if type(given) ~= 'table' then return {field = given} end
    local part = {field = given[1], type = given[2]}
    for key, value in pairs(given) do
        if key ~= 1 and key ~= 2 then part[key] = value end
    end
    return part
end

-- What a part leaves unsaid comes from the space's format.
local function normalize_part(fields, given, place)
    local part = name_values(given)
    if type(part.collation) == 'string' then part.collation = collation_id(part.collation, place) end
    local field, path = index_parts.locate(fields, part.field, place)
    part.field, part.path = field, path or part.path
    local declared = fields[field + 1] or {}
    if part.type == nil then part.type = declared.type or 'scalar' end
    if type(part.type) ~= 'string' then illegal('%s: type (string) is expected', place) end
    part.type = current_type_name(part.type)
    if part.is_nullable == nil then
        part.is_nullable = declared.is_nullable or part.is_nullable
    elseif type(part.is_nullable) ~= 'boolean' then
        illegal('%s: type (boolean) is expected', place)
    end
    return part
end

function index_parts.normalize(fields, given)
    if #given == 0 then illegal('options.parts must have at least one part') end
    if type(given[1]) == 'number' and type(given[2]) == 'string' then return from_flat_list(given) end
    local parts = {}
    for number, part in ipairs(given) do
        parts[number] = normalize_part(fields, part, ('options.parts[%d]'):format(number))
    end
    return parts
end

-- Parts with nothing but a field and a type are stored as pairs, which every version of Tarantool reads.
function index_parts.to_stored(parts)
    local as_pairs = {}
    for number, part in ipairs(parts) do
        for key in pairs(part) do
            if key ~= 'field' and key ~= 'type' then return parts end
        end
        as_pairs[number] = {part.field, part.type}
    end
    return as_pairs
end

function index_parts.from_stored(stored)
    local parts = {}
    for number, part in ipairs(stored) do parts[number] = name_values(part) end
    return parts
end

return index_parts
