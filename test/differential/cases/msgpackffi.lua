local case = require('case')

buffer, ffi, msgpack, msgpackffi = require('buffer'), require('ffi'), require('msgpack'), require('msgpackffi')
function hex(value) return msgpackffi.encode(value):hex() end
function hinted(value, hint) return setmetatable(value, {__serialize = hint}) end

case.lines([==[
msgpackffi.NULL, msgpackffi.array_mt == msgpack.array_mt, msgpackffi.map_mt == msgpack.map_mt
hex(nil), hex(box.NULL), hex(true), hex('a'), hex(('x'):rep(300)):sub(1, 8)
hex({0, 128, 65536, 2 ^ 32, -1, -33, -2 ^ 31 - 1, 1.5, 2 ^ 63, 1 / 0, 300ULL, -1LL})
hex({}), hex({a = {1}}), hex({1, nil, 3}), hex({[2] = 1}), hex({1, a = 2})
hex(hinted({}, 'map')), hex(hinted({1, 2, a = 3}, 'seq')), hex({hinted({}, function() return 'other' end)})
hex(hinted({}, 'other'))
#hex(hinted({}, 'map')), hex(require('fun').range(16):totable()):sub(1, 8)
hex({box.tuple.new(1, 'a'), require('decimal').new('1.5'), require('uuid').frombin(('u'):rep(16))})
hex(print)
hex({io.stdout})
local t = {} t[1] = t return hex(t)
msgpack.cfg({encode_max_depth = 2, encode_deep_as_nil = true}) return hex({{{1}}})
msgpack.cfg({encode_max_depth = 128, encode_deep_as_nil = false})
hex({ffi.new('uint8_t', 200), ffi.new('int16_t', -300), ffi.new('char', 65), ffi.new('bool', true)})
hex(ffi.new('float', 1.5)), hex(ffi.new('double', 2))

ffi.cdef('struct point { int x, y; }') point = ffi.new('struct point', 1, 2)
pcall(hex, point) == false
function write_point(ibuf, value) msgpackffi.internal.encode_r(ibuf, {value.x, value.y}, 0) end
msgpackffi.on_encode(ffi.typeof('struct point'), write_point), hex({'a', point, point})
msgpackffi.on_encode(point, function(ibuf) ibuf:alloc(1)[0] = 5 end) == write_point, hex(point)
msgpackffi.on_encode('struct point', write_point)
b = buffer.ibuf() msgpackffi.internal.encode_array(b, 70000) msgpackffi.internal.encode_fix(b, 0x90, 2)
ffi.string(b.rpos, b:size()):hex()

msgpackffi.decode('\x92\xc0\x81\1\xcf\255\0\0\0\0\0\0\0')
(msgpackffi.decode_unchecked('\1\2', 2))
msgpackffi.decode('\1\2', 3)
msgpackffi.decode('\1', 0)
msgpackffi.decode(1)
b:reset() msgpack.encode({1}, b) v, p = msgpackffi.decode(b.rpos) return v, p == b.wpos, ffi.typeof(p)
]==])
