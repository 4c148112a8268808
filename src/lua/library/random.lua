-- math.random as L'Ecuyer's combined Tausworthe generator of period 2^223, so that a seed gives LuaJIT's sequence.
local import = ...
local arguments = import('arguments')
local lua54 = import('lua54')
local floor, tonumber = math.floor, tonumber

local WARM_UP_STEPS = 10
local a, b, c, d

-- A double from 0 up to 1.
local function next_fraction()
    a = ((a << 31 ~ a) >> 45) ~ ((a & -1 << 1) << 18)
    b = ((b << 19 ~ b) >> 30) ~ ((b & -1 << 6) << 28)
    c = ((c << 24 ~ c) >> 48) ~ ((c & -1 << 9) << 7)
    d = ((d << 21 ~ d) >> 39) ~ ((d & -1 << 17) << 8)
    return ((a ~ b ~ c ~ d) & -1 >> 12) / 2 ^ 52
end

-- No interval is refused, not even an empty one.
function math.random(low, high)
    if low == nil then return next_fraction() end
    low = tonumber(low) or arguments.expected(1, 'number', low)
    if high == nil then return floor(next_fraction() * low) + 1 end
    high = tonumber(high) or arguments.expected(2, 'number', high)
    return floor(next_fraction() * (high - low + 1)) + low
end

function math.randomseed(seed)
    seed = tonumber(seed) or arguments.expected(1, 'number', seed)
    -- A component ignores its lowest bits, and needs one of the others set.
    local function next_state(ignored_bits)
        seed = seed * math.pi + math.exp(1)
        local bits = lua54.string_unpack('i8', lua54.string_pack('d', seed))
        return bits >> ignored_bits == 0 and bits | 1 << ignored_bits or bits
    end
    a, b, c, d = next_state(1), next_state(6), next_state(9), next_state(17)
    for _ = 1, WARM_UP_STEPS do next_fraction() end
end

math.randomseed(0)
