-- The string library where LuaJIT's differs from Lua 5.4's.
local import = ...
local parse_literal = import('int64.host').parse_literal
local find, sub, raw_gsub, concat = string.find, string.sub, string.gsub, table.concat
local type, tonumber = type, tonumber

string.format = import('string.host').format
string.pack, string.packsize, string.unpack = nil, nil, nil

local function replace_match(text, replace, first, last, ...)
    if first == nil then return nil end
    if ... == nil then return first, last, replace(sub(text, first, last)) end
    return first, last, replace(...)
end

-- In Lua, so that the callback may yield.
local function replace_by_function(text, pattern, replace, limit)
    local parts, count, copied, position = {}, 0, 0, 1
    if sub(pattern, 1, 1) == '^' and limit > 1 then limit = 1 end
    while count < limit do
        local first, last, value = replace_match(text, replace, find(text, pattern, position))
        if first == nil then break end
        if value then
            local kind = type(value)
            if kind ~= 'string' and kind ~= 'number' then
                error(('invalid replacement value (a %s)'):format(kind), 2)
            end
            parts[#parts + 1] = sub(text, copied + 1, first - 1)
            parts[#parts + 1] = value
            copied = last
        end
        count, position = count + 1, (last >= first and last or first) + 1
    end
    parts[#parts + 1] = sub(text, copied + 1)
    return concat(parts), count
end

local function drop_escape(char)
    return find(char, '[%d%%]') == nil and char or nil
end

function string.gsub(text, pattern, replacement, limit)
    local kind = type(replacement)
    if kind == 'function' and type(text) == 'string' and type(pattern) == 'string' then
        return replace_by_function(text, pattern, replacement, tonumber(limit) or #text + 1)
    end
    -- In a replacement, LuaJIT takes "%" before any other character to mean that character.
    if kind == 'string' and find(replacement, '%%[^%d%%]') then
        replacement = raw_gsub(replacement, '%%(.)', drop_escape)
    end
    return raw_gsub(text, pattern, replacement, limit)
end

local metatable = getmetatable('')

-- Lua 5.4 converts strings to numbers in metamethods, whose errors are worded differently.
local function arithmetic(event, operate)
    metatable[event] = function(left, right)
        local x, y = type(left) ~= 'cdata' and tonumber(left), type(right) ~= 'cdata' and tonumber(right)
        if x and y then return operate(x, y) end
        local other = type(right) ~= 'string' and debug.getmetatable(right)
        if other and other[event] then return other[event](left, right) end
        error(('attempt to perform arithmetic on a %s value'):format(type(not x and left or right)), 2)
    end
end

arithmetic('__add', function(x, y) return x + y end)
arithmetic('__sub', function(x, y) return x - y end)
arithmetic('__mul', function(x, y) return x * y end)
arithmetic('__div', function(x, y) return x / y end)
arithmetic('__mod', function(x, y) return x % y end)
arithmetic('__pow', function(x, y) return x ^ y end)
arithmetic('__unm', function(x) return -x end)

-- A literal such as 1ULL is compiled as ~"1ULL".
local literals = setmetatable({}, {__mode = 'v'})

function metatable.__bnot(text)
    local value = literals[text] or parse_literal(text)
    literals[text] = value
    return value
end
