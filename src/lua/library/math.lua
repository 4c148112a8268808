local import = ...
local arguments = import('arguments')
local atan, log, floor, raw_random, raw_seed = math.atan, math.log, math.floor, math.random, math.randomseed
local tonumber = tonumber

for name, fn in pairs(import('math.host')) do math[name] = fn end

math.atan2 = atan

function math.log10(x)
    return log(x, 10)
end

function math.pow(x, y)
    return (tonumber(x) or arguments.expected(1, 'number', x)) ^ (tonumber(y) or arguments.expected(2, 'number', y))
end

-- LuaJIT scales one double, and so refuses no interval.
function math.random(low, high)
    if low == nil then return raw_random() end
    low = tonumber(low) or arguments.expected(1, 'number', low)
    if high == nil then return floor(raw_random() * low) + 1 end
    high = tonumber(high) or arguments.expected(2, 'number', high)
    return floor(raw_random() * (high - low + 1)) + low
end

local lua54 = import('lua54')

function math.randomseed(seed)
    seed = tonumber(seed) or arguments.expected(1, 'number', seed)
    local high, low = lua54.string_unpack('i4i4', lua54.string_pack('d', seed))
    raw_seed(high, low)
end

-- As in Tarantool, an unseeded generator gives the same numbers in every run.
math.randomseed(0)

math.type, math.tointeger, math.ult, math.maxinteger, math.mininteger = nil, nil, nil, nil, nil
