-- The string library where LuaJIT's differs from Lua 5.4's.
local import = ...
local parse_literal = import('int64.host').parse_literal
local type, tonumber = type, tonumber

string.format, string.gsub = import('string.host').format, import('string.host').gsub
string.pack, string.packsize, string.unpack = nil, nil, nil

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
