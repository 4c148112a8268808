-- Turns the format that a user writes into the one that _space stores.
local import = ...
local illegal = import('box/schema/arguments').illegal

local format = {}

-- Names match in either case: 'UNICODE_CI' is 'unicode_ci'.
function format.collation_id(name, place)
    local by_name = box.space._vcollation.index.name
    local row = by_name:get({name}) or by_name:get({name:lower()})
    if not row then illegal("%s: collation was not found by name '%s'", place, name) end
    return row[1]
end

-- Positional values stand for the name and the type, in that order, where those are not given by key.
local function name_values(given)
    local field = {}
    local unnamed = given.name == nil and {'name', given.type == nil and 'type' or nil} or {'type'}
    for key, value in pairs(given) do field[unnamed[key] or key] = value end
    return field
end

local function normalize_field(given, place)
    local field = type(given) == 'table' and name_values(given) or {name = given}
    if type(field.name) ~= 'string' then illegal('%s: name (string) is expected', place) end
    if field.type == nil then field.type = 'any' end
    if type(field.type) ~= 'string' then illegal('%s: type must be a string', place) end
    if type(field.collation) == 'string' then field.collation = format.collation_id(field.collation, place) end
    return field
end

function format.normalize(given)
    local fields = {}
    for number, field in ipairs(given) do
        fields[number] = normalize_field(field, ('format[%d]'):format(number))
    end
    return fields
end

return format
