local case = require('case')

msgpack = require('msgpack')
function hex(value, codec) return (codec or msgpack).encode(value):hex() end
function hinted(value, hint) return setmetatable(value, {__serialize = hint}) end
function configured(options)
    local codec = msgpack.new()
    codec.cfg(options)
    return codec
end

case.lines([==[
msgpack.cfg, msgpack.NULL, msgpack.array_mt.__serialize, msgpack.map_mt.__serialize
hex(nil), hex(box.NULL), hex(true), hex(''), hex('\0\255'), hex(('x'):rep(32)):sub(1, 6), hex(('x'):rep(70000)):sub(1, 12)
hex({0, 127, 128, 65536, 2 ^ 32, -1, -33, -2 ^ 31 - 1, 10 / 2, 1.5, -0, 2 ^ 53, 2 ^ 63, 2 ^ 64, -2 ^ 63, 1 / 0})
hex({1LL, -1LL, 18446744073709551615ULL, 9007199254740993LL})
hex({}), hex({a = 1}), hex({1, nil, 3}), hex({[10] = 1}), hex({[11] = 1}), hex({[0] = 1}), hex({[1.5] = 1}), hex({1, a = {}})
local t = {1, 2, 3} t[3] = nil t.a = 1 t.a = nil return hex(t)
local t = {} for n = 5, 1, -1 do t[n] = n end return hex(t), hex({a = 1, b = 2, c = {d = false}})
hex(hinted({}, 'map')), hex(hinted({1}, 'mapping')), hex(hinted({1, a = 2, [3] = 1}, 'seq')), hex(hinted({[20] = 1}, 'array'))
hex(hinted({}, function() return 'other' end)), hex({hinted({2}, function(t) return hinted({t[1]}, 'map') end)})
hex(hinted({}, function() return msgpack.encode(1) end))
tostring(select(2, pcall(hex, hinted({}, function() error('inside', 0) end))))
hex(hinted({}, 'other'))
hex(hinted({}, 1))
msgpack.encode()
msgpack.encode(1, 2)
msgpack.encode(print)
msgpack.encode({io.stdout})
local t = {} t[1] = t return msgpack.encode(t)
hex({{{1}}}, configured({encode_max_depth = 2, encode_deep_as_nil = true}))
hex({{{1}}}, configured({encode_max_depth = 2}))
hex({[100] = 1}, configured({encode_sparse_convert = false}))
#hex({[100] = 1}, configured({encode_sparse_ratio = 0})), #hex({[100] = 1}, configured({encode_sparse_safe = 100}))
hex(1 / 0, configured({encode_invalid_numbers = false}))
hex({1 / 0, print}, configured({encode_invalid_numbers = false, encode_invalid_as_nil = true}))
hex(hinted({}, 'map'), configured({encode_load_metatables = false}))
(msgpack.decode(configured({encode_use_tostring = true}).encode(coroutine.create(print))))
configured({other = 1}).cfg.other, configured({encode_max_depth = 5}).cfg.encode_max_depth, msgpack.cfg.encode_max_depth
msgpack.cfg(1)

msgpack.decode(msgpack.encode({1, 'a', {b = box.NULL}, 1.5, false}))
msgpack.decode(msgpack.encode({1e14 - 1, 1e14, -1e14 + 1, -1e14, 18446744073709551615ULL}))
msgpack.decode('\xd3\x7f\0\0\0\0\0\0\0'), msgpack.decode('\xca\x3f\xc0\0\0'), msgpack.decode('\xc4\1a'), msgpack.decode('\xc0')
msgpack.decode('\x81\xc0\1')
msgpack.decode('\1\2', 2)
msgpack.decode('\1\2', 3)
msgpack.decode('\1\2', 0)
msgpack.decode_unchecked('\x91\1')
msgpack.decode()
msgpack.decode(1)
msgpack.decode('')
msgpack.decode('\x92\1')
msgpack.decode('\xdd\255\255\255\255')
msgpack.decode('\xd4\9\0')
getmetatable((msgpack.decode('\x90'))) == msgpack.array_mt, hex((msgpack.decode('\x80')))
local t = msgpack.decode('\x90') t.a = 1 return getmetatable(t), t
getmetatable((configured({decode_save_metatables = false}).decode('\x80')))
configured({decode_invalid_numbers = false}).decode(msgpack.encode(1 / 0))
]==])

-- Plain data takes a shorter way through the encoder than data with metatables, and must come out the same.
local function random_value(depth)
    local choice = math.random(depth < 4 and 8 or 5)
    if choice <= 5 then
        local size = 2 ^ math.random(0, 66)
        return ({math.floor((math.random() - 0.5) * size), size / 3, ('s'):rep(math.random(0, 60)), false, box.NULL})[choice]
    end
    local made = {}
    for n = 1, math.random(0, 20) do made[choice == 6 and 'key' .. n or n] = random_value(depth + 2) end
    for _ = 1, math.random(0, 6) do made[choice == 7 and math.random(20) or #made] = nil end
    return made
end

local function give_metatables(value)
    if type(value) ~= 'table' then return value end
    for _, item in pairs(value) do give_metatables(item) end
    return setmetatable(value, {})
end

case('random values encode alike with and without metatables', function()
    math.randomseed(1)
    for round = 1, 1000 do
        local value = random_value(0)
        if msgpack.encode(value) ~= msgpack.encode(give_metatables(value)) then return round end
    end
    return 'all'
end)
