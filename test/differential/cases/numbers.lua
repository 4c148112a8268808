local case = require('case')

case.lines([==[
10 / 2, 2 ^ 53, 1e15, 1e14, 1e14 - 1, 123456789012345, 0.1, 1 / 3, 100 * 1.1, 1e100, 1e-5, 0.0001, -1.5e-7
10 / 2 .. '', 2 ^ 31 .. '', 1e15 .. '', 7 / 2 .. '', table.concat({10 / 5, 2.5, 1e15, 100000000000000}, ' ')
0 / 0, -(0 / 0), 1 / 0, -1 / 0, -0, 0 * -1, 5 % 0, 5 % math.huge, -5 % 3, 5 % -3, 5.5 % -2, 2 ^ 63, -2 ^ 63
local zero, five, minus = 0, 5, -1 return -zero, zero * minus, five % zero, five / zero, zero * -1, zero - zero
4294967296 * 4294967296, 9007199254740992 + 1, 9007199254740993, 9223372036854775807 + 1, 0xffffffffffffffff
local big = 4294967296 return big * big, big * big * big, big * 4294967296
local n = 9007199254740992 return n + 1 == n, n + 1 - n, -n - 1 == -n, ('%d'):format(n + 3)
local product = 1 for n = 1, 25 do product = product * n end return product
local a, b = 0, 1 for _ = 1, 100 do a, b = b, a + b end return a
local x = 42 for _ = 1, 50 do x = (x * 1103515245 + 12345) % 2147483648 end return x
local x = 42 for _ = 1, 50 do x = (x * 6364136223846793005 + 1) % 2147483647 end return x
local h = 5381 for _, byte in ipairs({('hello, wide world'):byte(1, -1)}) do h = h * 33 + byte end return h
'10' + 5, '3' * '4', '0x10' + 0, -'2', '1e2' / 4, '7' % '0', 2 ^ '3', 10 .. 20, '4294967296' * '4294967296'
0b101, 0x1p4, 0xA.8, 3e0, .5, 5.
local t = {} t[1.0], t[2 ^ 53] = 'a', 'b' return t[1], t[9007199254740992], next({[4 / 2] = 1})
local seen = {} for n = 1, 2, 0.5 do seen[#seen + 1] = n end for n = '1', '2' do seen[#seen + 1] = n end return seen
('abcdef'):sub(1.7, 3.9), ('x'):rep(2.5), ('abc'):byte(2.2), select(2.5, 'a', 'b', 'c')
tonumber('0x10'), tonumber('1e2'), tonumber('inf'), tonumber('-Infinity'), tonumber('nan'), tonumber(' 5 '), tonumber('-0')
tonumber('5LL'), tonumber('0b11'), tonumber(''), tonumber('1 2'), tonumber('1e'), tonumber(nil), tonumber({}), tonumber('5\0')
tonumber('18446744073709551615'), tonumber('9007199254740993') == 2 ^ 53, tonumber('0xffffffffffffffff')
tonumber('z', 36), tonumber('-ff', 16), tonumber(10, 16), tonumber('1.5', 10), tonumber('0xff', 16), tonumber('8', 8)
tonumber('1', 37)
tonumber(nil, 16)
math.floor(2 ^ 70), math.floor(-3.5), math.ceil(3.2), math.floor('2.5'), math.abs(-3), math.abs('-3'), math.sqrt(16)
math.floor(-0), math.ceil(-0.5)
math.floor(1e18) * 100, math.floor(9e18) + math.floor(9e18)
math.fmod(5, 0), math.fmod(-6, 2), math.fmod(7.5, -2), math.max(1, 2.5), math.min(3, 1, 2), math.huge, math.pi
math.max('10', 9), math.min('10', '9')
math.modf(3.75)
math.modf(-1 / 0)
math.pow(2, 10), math.log(8, 2), math.log(1), math.log10(1000), math.exp(1), math.ldexp(1, 10), math.frexp(10)
math.frexp(0), math.frexp(-0.25)
math.sin(1), math.cos(1), math.tan(1), math.asin(1), math.acos(0), math.atan(1), math.atan2(1, -1), math.deg(1), math.rad(90)
math.sinh(1), math.cosh(1), math.tanh(1)
math.random(), math.random(100), math.random(-5, 5)
math.randomseed(1234.5) return math.random(), math.random(1e9)
math.random(1, 1), math.random(0), math.random() < 1, math.random(5) % 1
math.randomseed(7) local first = math.random() math.randomseed(7) return first == math.random()
math.random('x')
math.floor({})
math.pow(2, {})
math.type, math.tointeger, math.maxinteger, math.mod

-- 64-bit integers
1LL, 1ULL, -1LL, -1ULL, 0x10ll, 18446744073709551615ULL, 9223372036854775807LL + 1, type(1LL), getmetatable(1LL)
1LL / 0, 1ULL / 0, 1LL % 0, -7LL / 2, -7LL % 2, 2LL ^ 10, 2LL ^ -1, 3ULL ^ 100, 2 ^ 10LL, 1LL + 1.7, 1ULL - 2, 1LL + 1ULL
1LL + 2 ^ 63, 1ULL + 2 ^ 63, 1ULL + -1, 9007199254740993LL * 1000
1LL == 1, 1 == 1LL, 1ULL == 1LL, 1LL ~= 1, 1000LL == 1000, 2LL == 1, 1LL == 1.5, -1LL == -1ULL, rawequal(1LL, 1)
1LL == '1', 1LL == nil, 0LL == nil, 0LL == box.NULL, 1LL == {}, 1LL == true
local one, wide = 1, 1ULL return one == wide, wide == one, wide ~= one, wide == 1, wide == 2
1LL < 2, 2 <= 1LL, -1LL < 0ULL, -1LL < 0, 5ULL > 4.5, 1LL >= 1LL
tonumber(5LL), tonumber(18446744073709551615ULL), tostring(5ULL), ('%s'):format(5LL), '1ULL', #"a\"1LL", [[2LL]]
local x1LL = 1 return x1LL --[[ 1LL & ]]
('%d'):format(5LL)
math.floor(5LL)
1LL + {}
1LL + '1'
'1' + 1LL
1LL < '1'
1LL + nil
#1LL
(1LL).x
1LL .. 'x'
'x' .. 1ULL
for n = 1LL, 2 do end
tonumber64('123'), tonumber64('-123'), tonumber64('18446744073709551615'), tonumber64('-9223372036854775808')
tonumber64('18446744073709551616'), tonumber64('-9223372036854775809'), tonumber64('99999999999999'), tonumber64('100000000000000')
tonumber64('0x1F'), tonumber64('0b11'), tonumber64('-0x10'), tonumber64('ff', 16), tonumber64('0xff', 16), tonumber64('z', 36)
tonumber64('1ULL'), tonumber64('1LL'), tonumber64('-1LL'), tonumber64(' 12 '), tonumber64('1.5'), tonumber64(''), tonumber64('x'), tonumber64('+1')
tonumber64(1.5), tonumber64(5LL), tonumber64(nil), tonumber64({}), tonumber64(box.NULL), tonumber64('010')
tonumber64()
tonumber64('1', 1)
tonumber64(10, 16)

-- box.NULL
box.NULL == nil, nil == box.NULL, box.NULL ~= nil, box.NULL == box.NULL, box.NULL == false, box.NULL == 0, not box.NULL
local null, none = box.NULL return null == none, none == null, null ~= none, rawequal(null, none)
type(box.NULL), tostring(box.NULL), tonumber(box.NULL), #{1, box.NULL, 3}, ({[box.NULL] = 1})[box.NULL]
box.NULL.x
box.NULL + 1
box.NULL .. 'x'

-- bit
bit.band(0xff, 0x0f), bit.bor(1, 2, 4, 8), bit.bxor(5, 3), bit.bnot(0), bit.tobit(0xffffffff), bit.tobit(2 ^ 40 + 5)
bit.lshift(1, 31), bit.lshift(1, 33), bit.rshift(-1, 1), bit.rshift(-1, 0), bit.arshift(-256, 4), bit.bswap(0x12345678)
bit.rol(0x12345678, 8), bit.ror(0x12345678, 8), bit.rol(1, 0), bit.tobit(1.5), bit.tobit(2.5), bit.band('7', 3)
bit.tohex(255), bit.tohex(-1), bit.tohex(255, -4), bit.tohex(0x12345, 2), bit.tohex(1ULL), bit.tohex(-1LL, -4)
bit.band(0xffULL, 15), bit.bor(1LL, 2), bit.bxor(1, 2LL, 4ULL), bit.bnot(0ULL), bit.lshift(1ULL, 63), bit.rshift(-1LL, 1)
bit.arshift(-8LL, 1), bit.rol(1ULL, 65), bit.ror(1ULL, 1), bit.bswap(1ULL), bit.tobit(0x1ffffffffULL), bit.lshift(1, 2LL)
bit.band()
bit.band(1, {})
bit.lshift(1)
]==])
