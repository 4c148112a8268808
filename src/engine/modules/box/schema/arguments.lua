-- Checks of the arguments of box.schema's functions, and what those functions share in building rows.
local arguments = {}

function arguments.illegal(message, ...)
    box.error(box.error.ILLEGAL_PARAMS, message:format(...))
end

local function has_type(value, wanted)
    local actual = type(value)
    if actual == 'cdata' and wanted == 'number' then return tonumber(value) ~= nil end
    return actual == wanted
end

function arguments.check(value, name, wanted)
    if not has_type(value, wanted) then arguments.illegal('%s should be a %s', name, wanted) end
end

local function check_option(name, value, types)
    for wanted in types:gmatch('%a+') do
        if wanted == 'any' or has_type(value, wanted) then return end
    end
    local phrase = types:find(',') and 'one of types:' or 'of type'
    arguments.illegal("options parameter '%s' should be %s %s", name, phrase, types)
end

-- Returns a copy of the options. `types` gives each known option's type, or several: 'string, number'.
function arguments.options(given, types)
    local options = {}
    if given == nil then return options end
    if type(given) ~= 'table' then arguments.illegal('options should be a table') end
    for name, value in pairs(given) do
        if not types[name] then arguments.illegal("unexpected option '%s'", tostring(name)) end
        check_option(name, value, types[name])
        options[name] = value
    end
    return options
end

-- Marks a table so that it is stored as a map even when it is empty.
function arguments.as_map(entries)
    return setmetatable(entries, {__serialize = 'map'})
end

-- The row of a system space or view, given the name or the id of the object that it describes.
function arguments.find_row(space, name_or_id)
    if type(name_or_id) == 'string' then return space.index.name:get({name_or_id}) end
    return space:get({name_or_id})
end

return arguments
