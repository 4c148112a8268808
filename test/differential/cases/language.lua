local case = require('case')

case.lines([==[
_VERSION, table.pack, table.unpack, string.pack, warn, jit.version_num, type(io.stdout), type(nil), type(print)
type()

-- Errors at run time
local t = {} return t.a.b
local t = {} t.a()
local t = {} t:a()
local t = {} return t[1].x
local t, k = {}, 'x' return t[k].y
missing()
missing.x = 1
local up (function() return up.x end)()
local a return a .. 'x'
local a = {} return a < 1
return {} < {}
return #nil
return {} + 1
local t = {} return t.n + 1
return 'x' + 1
return -{}
('x')()
for n = 1, 'x' do end
for n = {}, 1 do end
for n = 1, 2, {} do end
for key in 5 do end
local t = {} t[nil] = 1
local t = {} t[0 / 0] = 1
error('plain')
local function f() error('caller', 2) end f()
local function f() error('none', 0) end f()
local function f() return error('tail') end f()
error({code = 1})
error()
error(42) do end
assert(false) do end
assert(nil, 'why') do end
assert(false, {1}) do end
assert(1, 2, 3)
string.rep() do end
('x'):rep({}) do end
local f = string.rep f('x') do end
pcall(string.rep)
setmetatable(1, {}) do end
ipairs(nil) do end
pairs(5) do end
next({}, 'x')
select(0)
select(-1, 'a', 'b'), select('#')
xpcall(function(a, b) return a + b end, print, 1, 2)
xpcall(error, function(problem) return 'handled ' .. problem end, 'x')
local function deep() return 1 + deep() end return (select(2, pcall(deep)):match('stack overflow'))
setmetatable({[0] = 0}, {__index = function(t, n) return t[n - 1] + 1 end})[900]

-- Errors when compiling
x = = 1
x =
x = 'abc
x = [[abc
x = 1e
x y
if x then
local 1
function f(
return 1 x
break
goto nowhere
::a:: ::a::
x = 5 // 2
x = 5 & 2
x = 5 | 2
x = ~5
x = 1 << 2
x = 8 >> 2
local x <const> = 1
x = '\q'
'\x41\65\u{48}\z   b', '&|~//', 1 ~= 2
local n = 0 ::again:: n = n + 1 if n < 3 then goto again end return n
local sum = 0 for n = 1, 4 do if n % 2 == 0 then goto continue end sum = sum + n ::continue:: end return sum

-- Loading
loadstring('return 1 + ...')(2), load('return 5')(), dostring('return ...', 'a', 'b')
loadstring('x =')
loadstring('error("x")', 'name')()
loadstring('error("x")', '@file.lua')()
loadstring('\n\nerror("x") do end')()
loadstring('\239\187\191#!/bin/sh\r\nerror("x")\r\n', '=marked')()
load('return x', 'chunk', 't', {x = 9})()
load('return 1', 'chunk', 'b')
local pieces = {'return ', '7'} return load(function() return table.remove(pieces, 1) end)()
load(function() return {} end)
loadstring(nil)
loadstring(string.dump(function(a) return a * 2 end))(4)
dostring('x =')
loadfile('none.lua')
dofile('none.lua')
local file = io.open('one.lua', 'w') file:write('return 1, 2, ...') file:close() return loadfile('one.lua')(3), dofile('one.lua')

-- Environments
local function f() return x end local function g() return x end setfenv(f, {x = 1}) return f(), g(), getfenv(f), getfenv(g) == _G
local function f() setfenv(1, {y = 2}) return y end return f(), y
local function f() return function() return z end end setfenv(f, {z = 3}) return f()()
local function inner() return getfenv(2).tag end local function outer() return (inner()), tag end return setfenv(outer, {tag = 't'})()
local env = {} return getfenv(setfenv(function() end, env)) == env, getfenv() == _G, getfenv(0) == _G, getfenv(print) == _G
local env = {} setfenv(loadstring('a = 1ULL + 1'), env)() return env
setfenv(100, {})
getfenv(-1)
loadstring('module("demo.inner", package.seeall) function hello() return type(_NAME) end')() return demo.inner.hello(), demo.inner._PACKAGE, require('demo.inner') == demo.inner

-- Modules
os.execute('mkdir -p lib .rocks/share/tarantool; echo "return {name = ...}" > lib/init.lua; echo "x = 1" > lib/bare.lua')
os.execute('echo "return 5" > .rocks/share/tarantool/rock.lua; echo "x =" > bad.lua; echo "require(...) do end" > cycle.lua')
require('lib'), require('lib.bare'), require('lib') == package.loaded.lib, require('rock'), select('#', require('rock'))
select(2, pcall(require, 'bad')):match('bad.lua:2: [^\n]*')
(select(2, pcall(require, 'cycle')):gsub('/[^ ]*/', ''))
select(2, pcall(require, 'no.such')):match('^[^\n]*\n[^\n]*')
package.preload.made = function(name) return name .. '!' end return require('made')
package.path = './lib/?.lua;' .. package.path return require('bare')
package.searchpath('a.b', './?.x;/?.y')
package.searchpath('lib.bare', './?.lua'), package.search('rock'):match('%.rocks.*'), package.search('none')
package.setsearchroot('lib') return package.searchroot():match('[^/]*$'), package.search('init'):match('lib/init.lua')
package.setsearchroot(box.NULL) return package.searchroot():match('lib$')
package.setsearchroot(1)
package.loaded.fiber == require('fiber'), require('table.new')(1, 1), type(require('table.clear')), require('bit') == bit

-- Metatables, and the rest of the base library
local t = setmetatable({}, {__index = function(_, n) return n < 3 and n or nil end}) for _ in ipairs(t) do return 'seen' end return unpack(t, 1, 2)
local t = setmetatable({}, {__pairs = error, __ipairs = error}) for _ in pairs(t) do end for _ in ipairs(t) do end
#setmetatable({1}, {__len = function() return 5 end})
local mt = {__lt = function(a, b) return a.n < b.n end} return setmetatable({n = 1}, mt) <= setmetatable({n = 2}, mt)
setmetatable({}, {__eq = function() return true end}) == {}
unpack({1, 2, 3}, 2), unpack({1, nil, 3}, 1, 3)
unpack(nil)
local proxy = newproxy(true) getmetatable(proxy).__len = function() return 3 end return type(proxy), #proxy, #newproxy(proxy), getmetatable(newproxy())
(function() getmetatable(newproxy(true)).__gc = function() collected = true end end)() collectgarbage() collectgarbage() return collected
local weak = setmetatable({}, {__mode = 'v'}); (function() weak[1] = {} end)() collectgarbage() return weak[1]
collectgarbage(), type(collectgarbage('count')), type(gcinfo()), collectgarbage('stop'), collectgarbage('restart')
collectgarbage('other')
debug.getinfo(1, 'l').currentline, debug.getinfo(1, 'S').short_src, debug.traceback('why'):match('^why\nstack traceback:\n\tcase:1:')
loadstring('return debug.sourcefile(), debug.sourcedir(), debug.__file__, debug.__dir__', '@a/b.lua')()
debug.sourcefile(), debug.sourcedir(), 1

-- The order of pairs
function order(t) local keys = {} for key in pairs(t) do keys[#keys + 1] = key end return table.concat(keys, ' ') end
order({a = 1, b = 2}), order({a = 1, b = 2, c = 3}), order({name = 1, id = 2, value = 3, status = 4, a = 5})
order({id = 1, name = 'x', email = 'y', created_at = 4}), order({x = 1, y = 2, z = 3}), order({1, 2, key = 'v', other = 2})
order({host = 1, port = 2, user = 3, password = 4, timeout = 5, reconnect_after = 6, wait_connected = 7})
local t = {} for word in ('the quick brown fox jumps over a lazy dog and runs far away'):gmatch('%a+') do t[word] = 1 end return order(t)

-- strict
require('strict').on() return pcall(function() return undeclared end)
pcall(function() undeclared = 1 end)
declared = nil return pcall(function() declared = 2 return declared end)
require('strict').off() return undeclared
]==])
