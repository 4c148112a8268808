-- The global functions that LuaJIT and Tarantool have and Lua 5.4 lacks, or has otherwise.
local import = ...
local arguments = import('arguments')
local cdata = import('cdata')
local to_number = import('int64.host').to_number
local type, next, select, error = type, next, select, error
local metatable_of = debug.getmetatable
local raw_tonumber, raw_collect = tonumber, collectgarbage
local next_index = ipairs({})

unpack = table.unpack
_VERSION = 'Lua 5.1'

local function iterate_object(metamethod, object)
    local metatable = type(object) == 'cdata' and metatable_of(object)
    local start = metatable and metatable[metamethod]
    if start then return start(object) end
    return nil
end

function pairs(object)
    if type(object) == 'table' then return next, object, nil end
    local step, state, first = iterate_object('__pairs', object)
    if step == nil then arguments.expected(1, 'table', object) end
    return step, state, first
end

function ipairs(object)
    if type(object) == 'table' then return next_index, object, 0 end
    local step, state, first = iterate_object('__ipairs', object)
    if step == nil then arguments.expected(1, 'table', object) end
    return step, state, first
end

-- C's strtoul, which takes a "0x" and wraps a negative number around.
local function parse_in_base(text, base)
    if base == 16 then text = text:gsub('^(%s*[+-]?)0[xX]', '%1') end
    local sign, digits = text:match('^%s*([+-]?)(%w+)%s*$')
    if digits == nil then return nil end
    local value = 0
    for digit in digits:gmatch('.') do
        local weight = raw_tonumber(digit, base)
        if weight == nil then return nil end
        value = value * base + weight
    end
    value = math.min(value, 2 ^ 64)
    return sign == '-' and value > 0 and 2 ^ 64 - value or value
end

function tonumber(value, base)
    if base == nil or base == 10 then
        return raw_tonumber(value) or type(value) == 'cdata' and to_number(value) or nil
    end
    if type(value) ~= 'string' and type(value) ~= 'number' then arguments.expected(1, 'string', value) end
    if not raw_tonumber(base) then arguments.expected(2, 'number', base) end
    base = math.floor(base)
    if base < 2 or base > 36 then arguments.refuse(2, 'base out of range') end
    return parse_in_base(value .. '', base)
end

function assert(condition, ...)
    if condition then return condition, ... end
    local message = ...
    if rawequal(message, nil) then message = 'assertion failed!' end
    if type(message) ~= 'string' and type(message) ~= 'number' then arguments.expected(2, 'string', message) end
    error(message .. '', 2)
end

function _G.error(value, level)
    -- A tail call, so that levels count from the caller of this function.
    return error(type(value) == 'number' and level ~= 0 and value .. '' or value, level)
end

function collectgarbage(option, amount)
    if option == 'incremental' or option == 'generational' then
        arguments.refuse(1, ("invalid option '%s'"):format(option))
    end
    return raw_collect(option, amount)
end

function gcinfo()
    return math.floor(raw_collect('count'))
end

local proxy_metatables = setmetatable({}, {__mode = 'k'})

function newproxy(model)
    local metatable
    if model == true then
        -- Lua 5.4 runs a finalizer only if the metatable had one when it was set. Scripts put theirs in later.
        metatable = {__gc = true}
        proxy_metatables[metatable] = true
    elseif model then
        metatable = metatable_of(model)
        if not proxy_metatables[metatable or false] then arguments.refuse(1, 'boolean or proxy expected') end
    end
    local proxy = debug.setmetatable(cdata.new_userdata('proxy'), metatable)
    if model == true then metatable.__gc = nil end
    return proxy
end

local write = import('io.host').write_standard
local concat = table.concat

function print(...)
    local tostring, parts = _G.tostring, {...}
    for position = 1, select('#', ...) do
        local text = tostring(parts[position])
        if type(text) ~= 'string' and type(text) ~= 'number' then error("'tostring' must return a string to 'print'", 0) end
        parts[position] = text
    end
    write(1, concat(parts, '\t') .. '\n')
end

-- There is no compiler to control, but scripts call these to tune or to tell LuaJIT from plain Lua.
local function ignore() end
local platform = import('os.host').platform
jit = {
    version = 'LuaJIT 2.1.0-beta3',
    version_num = 20100,
    os = platform.os,
    arch = platform.arch,
    status = function() return false end,
    on = ignore,
    off = ignore,
    flush = ignore,
    attach = ignore,
    opt = {start = ignore},
}
