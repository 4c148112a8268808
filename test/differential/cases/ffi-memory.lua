local case = require('case')
ffi = require('ffi')
new, cast = ffi.new, ffi.cast
function items(array, count)
    local found = {}
    for index = 1, count do found[index] = array[index - 1] end
    return found
end
function collect() for _ = 1, 3 do collectgarbage() end end

ffi.cdef([[
    typedef struct point { int x, y; } point;
    struct shape { char name[4]; point corners[2]; point *origin; const int id; bool is_on; double weight; };
    union word { uint32_t whole; uint8_t bytes[4]; float real; };
    struct mixed { int kind; union { int number; char letter; }; int last; };
    struct text { int length; char bytes[?]; };
    struct flags { unsigned a: 3; int b: 4; bool c: 1; unsigned d: 20; };
    enum mode { OFF, ON, AUTO = -2 };
    struct scoped { static const int SIZE = 4; enum { INNER = 7 }; enum mode mode; };
]])

case.lines([==[
-- Numbers
new('int64_t'), new('uint64_t', -1), new('long', 2.9), cast('int64_t', -1ULL), cast('uint64_t', 2 ^ 63), new('size_t', true)
new('int', 1), new('double', 1), new('bool', true), type(new('int')), getmetatable(new('int'))
tonumber(cast('int8_t', 200)), tonumber(cast('uint8_t', -1)), tonumber(cast('short', 65537.9)), tonumber(cast('uint32_t', -1))
tonumber(cast('int', 2 ^ 32 + 5)), tonumber(cast('uint32_t', 2 ^ 32 + 5)), tonumber(cast('int', 4294967301LL)), tonumber(cast('int', -1.9))
tonumber(cast('float', 0.1)), tonumber(cast('double', -1ULL)), tonumber(new('bool', 0.5)), tonumber(new('int *')), tonumber(new('point'))
cast('int', 7) + 1, 2 * cast('double', 1.9), cast('uint32_t', 1) - 2, cast('int', 1) + 1ULL, 1ULL - cast('char', 2), -cast('short', 3)
cast('int', 7) / 2, cast('int', 7) % cast('uint8_t', 4), cast('int', 2) ^ 10, 5LL + cast('double', 1.5)
cast('int', 1) == 1, 1 == cast('double', 1), cast('double', 1.5) == 1, cast('int', 1) == 1LL, cast('int', 0) == nil, cast('int', 1) == '1'
cast('int', 1) < 2, cast('int', -1) < 1ULL, 2LL <= cast('char', 2), cast('int', 0) == box.NULL, new('bool', true) == true
bit.band(cast('int', 7), 2), bit.lshift(cast('uint8_t', 1), 40), tonumber(tonumber64(cast('int', 3)))
cast('int', 1) + 'a'
cast('int', 1) < {}
cast('int', 1) .. 'a'
#cast('int', 1)
cast('int', 1).a
cast('int', 1)[0]
cast('int', 1)()
new('int', 'a')
new('int', nil)
new('int', {})
new('int', 1, 2)
new('int', box.NULL)
new('void')
new('int[?]')
new('int[?]', -1)
new('int[?]', 'a')
cast('int', {})
cast('void *', true)
cast('point', 1)
cast('double', box.NULL)
cast('int')
new('enum mode', 'AUTO'), new('enum mode', 1) == 'ON', new('enum mode', 1) == 1, tonumber(new('enum mode', 'ON')), new('enum mode') + 1
new('enum mode', 'NONE')

-- Arrays
items(new('int[3]'), 3), items(new('int[3]', 7), 3), items(new('int[3]', 1, 2), 3), items(new('int[?]', 3, 7), 3)
items(new('int[3]', {7}), 3), items(new('int[3]', {1, 2}), 3), items(new('int[3]', {[0] = 1, 2, 3}), 3), items(new('int[3]', {}), 3)
items(new('int[?]', 2ULL, {1, 2}), 2), items(new('int[2]', new('int[2]', 4, 5)), 2), items(new('int64_t[2]', 1, -1ULL), 2)
items(new('char[4]', 'ab'), 3), items(new('uint8_t[2]', '\255bcd'), 2), items(new('char[?]', 3, 'ab'), 3), items(new('bool[2]', true, 0), 2)
new('int[2]', 1, 2, 3)
new('int[2]', {1, 2, 3})
new('int[2]', 'ab')
new('int[2]', {'a'})
local grid = new('int[2][3]', {{1, 2, 3}, {4}}) grid[0][1] = 9 return items(grid[0], 3), items(grid[1], 3), grid[1], ffi.sizeof(grid[1])
local a = new('uint8_t[2]') a[0], a[1LL] = 257, -1.5 return a[0], a[1.9], a[cast('int', 1)], ffi.sizeof(new('short[?]', 5))
function stored(name, ...) local a, found = new(name .. '[2]'), {} for at, n in ipairs({...}) do a[1] = n found[at] = a[1] end return found end
for _, name in ipairs({'int8_t', 'uint8_t', 'int16_t', 'uint16_t', 'int', 'unsigned', 'float', 'double'}) do print(name, table.concat(stored(name, -1, -1.9, 200, 70000.5, 2 ^ 31, 2 ^ 32 + 3, -2 ^ 31 - 1), ' ')) end
new('int[2]').length
new('int[2]')[true]
new('int[2]')[0] = 'a'
new('const int[2]')[0] = 1
#new('int[2]')
for _ in pairs(new('int[2]')) do end
local words = new('const char *[?]', 3, {'ab', 'c', box.NULL}) return ffi.string(words[0]), ffi.string(words[1]), words[2], words[2] == nil

-- Structs and unions
function xy(p) return {p.x, p.y} end
xy(new('point')), xy(new('point', 1)), xy(new('point', 1, 2)), xy(new('point', {1})), xy(new('point', {y = 2, z = 3})), xy(new('point', {[0] = 5, 6}))
xy(new('point', new('point', 3, 4))), xy(ffi.typeof('point')(5, 6)), xy(new('point', {1, 2, 3})), xy(new('point[2]', {{1, 2}})[1])
new('point', 1, 2, 3)
new('point', 'a')
new('point').z
new('point').z = 1
new('point')[0]
new('const point').x = 1
shape = new('struct shape', {name = 'abc', corners = {{1, 2}, {y = 4}}, id = 7, is_on = true})
ffi.string(shape.name), xy(shape.corners[1]), shape.origin, shape.id, shape.is_on, shape.weight, shape.corners, shape.corners[0], shape
shape.id = 1
shape.origin = shape.corners shape.origin.x = 8 shape.origin[1] = {5, 6} return xy(shape.corners[0]), xy(shape.corners[1]), shape.origin
shape.origin = shape.corners[1] shape.name = 'z' return shape.origin.y, items(shape.name, 4)
shape.origin = nil return shape.origin == nil, shape.origin == box.NULL, nil ~= shape.origin, not shape.origin
shape.origin = 1
shape.origin = new('int[2]')
shape.corners[0] = new('union word')
shape.weight = nil
local word = new('union word', 0x3f800000) return word.real, items(word.bytes, 4), new('union word', {real = 2}).whole
new('union word', 1, 2)
local a, b = new('struct mixed', 1, 66, 3), new('struct mixed', {letter = 65, last = 2}) return a.letter, a.last, b.number, b.last
local text = new('struct text', 5, 2, 'hi') return ffi.sizeof(text), text.length, ffi.string(text.bytes)
local f = new('struct flags', 9, -3, true, 70000) f.b = f.b + 12 return f.a, f.b, f.c, f.d, ffi.string(f, 4)
local s = new('struct scoped', 'ON') return s.SIZE, s.INNER, ffi.typeof(s).SIZE, s.mode, s.mode == 'ON', ffi.sizeof(s)
new('struct scoped').SIZE = 1
tonumber(cast('uintptr_t', cast('void *', new('struct { char a; } __attribute__((aligned(64)))'))) % 64)

-- Pointers
numbers = new('int[4]', 10, 20, 30, 40) p = numbers + 1
p, p[0], p[-1], (p + 2)[0], (1LL + p)[0], (p - 1)[0], p - numbers, numbers - p, type(p - p)
p == numbers, p - 1 == numbers, p > numbers, p <= numbers, p == cast('char *', p), p == nil, p == box.NULL, p == 1, p == 'a'
p - cast('char *', p)
p < cast('char *', p)
p + p
p * 2
1 - p
cast('void *', p) + 1
cast('void *', p)[0]
cast('uint8_t *', p)[0], cast('int *', cast('uintptr_t', p))[0], cast('int *', tonumber(cast('intptr_t', p)))[1]
new('void *'), cast('char *', 0), cast('char *', nil) == nil, box.NULL == new('int *'), new('int *') == new('char *'), new('int *') == 0
cast('intptr_t', cast('void *', -1)), cast('uintptr_t', cast('char *', 0xfffffffffffffff0ULL) + 1), cast('uintptr_t', box.NULL)
tostring(cast('void *', 0x1234)):upper(), tostring(cast('void *', 0x123456789)):upper(), tostring(cast('void *', -1)):upper()
new('char *', 'text')
new('int *', 1)
new('char *', new('const char *'))
new('int *', new('double[1]'))
new('unsigned *', numbers)[1], new('void *', numbers) == numbers, new('const uint8_t *', 'a')[0], cast('char *', 'ab')[1]
cast('const char *', 'ab')[0] = 1
local slot = new('int *[1]', p) slot[0] = slot[0] + 1 return slot[0][0], cast('int **', slot)[0][1]
local a = new('point') return a == a, a == new('point'), a == cast('point *', a), a == nil, cast('point &', a) == a

-- Bytes
bytes = new('char[8]') ffi.copy(bytes, 'abc') return ffi.string(bytes), ffi.string(bytes, 5), ffi.string(bytes + 1, 1ULL), ffi.string(bytes, 0)
ffi.fill(bytes, 7, 65) ffi.fill(bytes + 1, 2) ffi.copy(bytes + 4, 'xyz', 2) return ffi.string(bytes, 8)
ffi.copy(bytes, numbers, 8) return ffi.string(bytes, 8), ffi.string('abc', 2), ffi.string('a\0b'), ffi.string(box.NULL, 0)
ffi.string(1)
ffi.string({})
ffi.copy('abc', 'a')
ffi.copy(bytes, numbers)
ffi.fill(bytes)

-- Metatypes
ffi.cdef('struct vector { double x; }; struct bag { int n; }; struct owned { int id; };')
V = {__index = {double = function(v) return v.x * 2 end, __serialize = function(v) return {x = v.x} end}}
V.__add = function(a, b) return vector((tonumber(a) or a.x) + (tonumber(b) or b.x)) end
V.__eq, V.__lt = function(a, b) return a.x == b.x end, function(a, b) return a.x < b.x end
V.__len, V.__unm, V.__concat = function(v) return v.x end, function(v) return vector(-v.x) end, function() return 'joined' end
V.__tostring, V.__call = function(v) return 'v' .. v.x end, function(v, ...) require('fiber').yield() return v.x, ... end
V.__pairs = function(v) return pairs({x = v.x}) end
vector = ffi.metatype('struct vector', V) v = vector(2) return vector, v, v:double(), vector.double(v)
v + v, 1 + v, 1LL + v, -v, #v, v .. 'a', 'a' .. v, v == vector(2), v < vector(3), v(1, 2)
cast('struct vector *', v):double(), cast('struct vector *', v), new('struct vector[1]', {{4}})[0]:double()
for key, value in pairs(v) do return key, value end
v.missing
v.missing = 1
v * 2
ffi.metatype('struct vector', {})
ffi.metatype('int', {})
ffi.metatype('struct bag')
extra = {} bag = ffi.metatype('struct bag', {__index = function(_, key) return extra[key] end, __newindex = extra, __new = function(ct, n) return new(ct, n * 2) end})
local b = bag(2) b.colour, b[1] = 'red', 'one' return b.n, b.colour, b[1], b.none, new(bag, 2).n

-- Finalizers
ended = {} owned = ffi.metatype('struct owned', {__gc = function(o) ended[#ended + 1] = o.id end})
owned(1) ffi.gc(owned(2), nil) ffi.gc(owned(3), function() ended[#ended + 1] = 30 end)
collect() table.sort(ended) return ended
ended = {} kept = ffi.gc(new('void *'), function(pointer) ended[1] = pointer == nil end) collect() return ended, kept == nil
kept = nil
collect() return ended
ended = {} ffi.gc(cast('void *', 5ULL), function(pointer) ended[1] = cast('uint64_t', pointer) end)
collect() return ended
ffi.gc({}, print)

-- Serializers
msgpack, json, yaml = require('msgpack'), require('json'), require('yaml')
boxed = {cast('double', 1), cast('float', 0.5), cast('int8_t', -1), cast('uint16_t', 300), new('bool', true), new('bool'), new('void *')}
msgpack.encode(boxed), json.encode(boxed), yaml.encode(boxed), box.tuple.new(boxed), msgpack.encode(box.tuple.new(boxed))
json.encode({[cast('int', 3)] = cast('float', 0.1)}), msgpack.encode({[cast('double', 1)] = 1})
json.encode(v), msgpack.encode(v), yaml.encode(v)
msgpack.encode(new('point'))
msgpack.encode(new('char *'))
json.encode(new('enum mode'))
yaml.encode({new('char *'), ffi.typeof('int')})
local strict = json.new() strict.cfg({encode_invalid_numbers = false}) return strict.encode(cast('double', 1 / 0))
]==])
