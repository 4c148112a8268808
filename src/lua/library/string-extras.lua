-- What Tarantool adds to the string library.
local import = ...
local host = import('string.host')
local find, sub, rep = string.find, string.sub, string.rep
local type = type

local function refuse(name, position, expected, found)
    error(("bad argument #%d to 'string.%s' (%s expected, got %s)"):format(position, name, expected, found), 4)
end

local function check(name, position, value, expected, is_optional)
    if type(value) == (expected == 'string' and 'string' or 'number') or is_optional and value == nil then return end
    refuse(name, position, expected, type(value))
end

local function split_on_spaces(text, limit)
    local parts, first = {}, find(text, '%S')
    while first do
        local stop = #parts ~= limit and find(text, '%s', first) or #text + 1
        parts[#parts + 1] = sub(text, first, stop - 1)
        first = find(text, '%S', stop)
    end
    return parts
end

function string.split(text, separator, limit)
    check('split', 1, text, 'string')
    check('split', 2, separator, 'string', true)
    if limit ~= nil and (type(limit) ~= 'number' or limit < 0) then
        error(("bad argument #3 to 'string.split' (positive integer expected, got %s)"):format(type(limit)), 2)
    end
    if separator == nil then return split_on_spaces(text, limit) end
    if separator == '' then
        error("bad argument #2 to 'string.split' (non-empty string expected, got empty string)", 2)
    end
    local parts, position = {}, 1
    while #parts ~= limit do
        local first, last = find(text, separator, position, true)
        if first == nil then break end
        parts[#parts + 1] = sub(text, position, first - 1)
        position = last + 1
    end
    parts[#parts + 1] = sub(text, position)
    return parts
end

-- `left_share` says how much of the padding goes before the text.
local function justify(name, left_share)
    string[name] = function(text, width, fill)
        check(name, 1, text, 'string')
        check(name, 2, width, 'positive integer')
        fill = fill or ' '
        if type(fill) ~= 'string' or #fill ~= 1 then
            error(("bad argument #3 to 'string.%s' (char expected, got %s)"):format(name, type(fill)), 2)
        end
        local missing = width - #text
        local left = math.floor(missing * left_share)
        return rep(fill, left) .. text .. rep(fill, missing - left)
    end
end

justify('ljust', 0)
justify('center', 0.5)
justify('rjust', 1)

local function affix_test(name, matches)
    string[name] = function(text, affix, first, last)
        check(name, 1, text, 'string')
        check(name, 2, affix, 'string')
        check(name, 3, first, 'integer', true)
        check(name, 4, last, 'integer', true)
        if first or last then text = sub(text, tonumber(first) or 1, tonumber(last) or -1) end
        return affix == '' or matches(text, affix)
    end
end

affix_test('startswith', function(text, head) return sub(text, 1, #head) == head end)
affix_test('endswith', function(text, tail) return sub(text, -#tail) == tail end)

local function stripper(name, from_left, from_right)
    string[name] = function(text, chars)
        check(name, 1, text, 'string')
        check(name, 2, chars, 'string', true)
        if chars == nil then chars = ' \t\n\v\f\r' end
        local first, last = 1, #text
        while from_left and first <= last and find(chars, sub(text, first, first), 1, true) do first = first + 1 end
        while from_right and last >= first and find(chars, sub(text, last, last), 1, true) do last = last - 1 end
        return sub(text, first, last)
    end
end

stripper('strip', true, true)
stripper('lstrip', true, false)
stripper('rstrip', false, true)

function string.hex(text)
    check('hex', 1, text, 'string')
    return host.hex(text)
end

function string.fromhex(digits)
    check('fromhex', 1, digits, 'string')
    local problem = #digits % 2 == 1 and 'even amount of chars expected, got odd amount'
        or find(digits, '%X') and 'hex string expected, got non hex chars'
    if problem then error(("bad argument #1 to 'string.fromhex' (%s)"):format(problem), 2) end
    return host.from_hex(digits)
end
