-- Reads a command line, for scripts such as the tarantoolctl of test runners. Words go to the array part of the result.

local LONG_NAME = '[%a_][%w_-]+'

local function fail(message, ...)
    error(message:format(...), 0)
end

local function refuse_value(name, reason, ...)
    fail('Bad value for parameter "%s". ' .. reason, name, ...)
end

local function is_flag(kind)
    return kind == 'boolean' or kind == 'boolean+'
end

-- `value` is a string, or true for an option that was given none.
local function convert(name, value, kind)
    if kind == 'boolean' then return value end
    if kind ~= 'string' and kind ~= 'number' then fail('Bad conversion format "%s" provided for %s', kind, name) end
    if value == true then refuse_value(name, 'Expected %s, got nothing', kind) end
    if kind == 'string' then return value end
    return tonumber(value) or refuse_value(name, 'Expected number, got "%s"', value)
end

-- A kind that ends in + keeps every value of a repeated option, another kind only the last.
local function result_for(name, values, kind)
    if type(kind) ~= 'string' then return #values == 1 and values[1] or values end
    local item_kind = kind:match('^(.*)%+$')
    if not item_kind then return convert(name, values[#values], kind) end
    for position, value in ipairs(values) do values[position] = convert(name, value, item_kind) end
    return values
end

-- Returns the plain words, and the values of each option.
local function split(arguments, kinds)
    local words, options = {}, {}
    local function add(name, value)
        options[name] = options[name] or {}
        table.insert(options[name], value)
    end
    local position = 1
    while arguments[position] ~= nil do
        local word, following = arguments[position], arguments[position + 1]
        local name, value = word:match('^%-%-(' .. LONG_NAME .. ')=(.*)$')
        if name then
            if is_flag(kinds[name]) then refuse_value(name, 'No value expected, got "%s"', value) end
            add(name, value)
        elseif word:find('^%-%-' .. LONG_NAME .. '$') then
            name = word:sub(3)
            local takes_following = not is_flag(kinds[name]) and following ~= nil and not following:find('^%-.')
            add(name, takes_following and following ~= '-' and following or true)
            if takes_following then position = position + 1 end
        elseif word:find('^%-%a+$') then
            for letter in word:gmatch('%a') do add(letter, true) end
        elseif word:find('^%-.') then
            fail('bad argument #%d: ID not valid', position)
        else
            table.insert(words, word)
        end
        position = position + 1
    end
    return words, options
end

-- Each of `known` is a name or {name, kind}. Without that list, any option is taken.
local function parse(arguments, known)
    local kinds, unknown = {}, {}
    for _, option in ipairs(known or {}) do
        if type(option) == 'table' then kinds[option[1]] = option[2] or true else kinds[option] = true end
    end
    local result, options = split(arguments or {}, kinds)
    for name, values in pairs(options) do
        if known and not kinds[name] then table.insert(unknown, name) end
        result[name] = result_for(name, values, kinds[name])
    end
    if #unknown > 0 then fail('unknown options: %s', table.concat(unknown, ', ')) end
    return result
end

return {parse = parse}
