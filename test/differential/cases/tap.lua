local case = require('case')

case.lines[==[
test = require('tap').test('top') test.trace = false test:plan(3)
-- Details are left out where they have several keys, whose order is not defined.
function quietly(...) local write = io.write io.write = function() end local passed = select(2, pcall(...)) io.write = write return passed end
test:ok(true, 'fine'), test:ok(false, 'bad'), test:fail('failed', {why = 'because'}), test:skip('later'), test:diag('%d left', 1)
test:is(1, 1, 'is'), test:isnt(1, 2, 'isnt'), test:like('abc', 'b', 'like'), test:unlike('abc', 'x', 'unlike'), test:is(box.NULL, nil, 'null')
test:isnil(nil, 'nil'), test:isnumber(1, 'number'), test:isstring('', 'string'), test:istable({}, 'table'), test:isboolean(true, 'boolean'), test:isfunction(print, 'function')
test:iscdata(1ULL, 'uint64_t', 'cdata'), test:is_deeply({1, {a = 0/0}}, {1, {a = 0/0}}, 'deep'), test:is_deeply({}, {a = box.NULL}, 'null field')
quietly(test.is, test, 1, '1'), quietly(test.is_deeply, test, {1}, {1, 2}), quietly(test.is_deeply, test, {{1}}, {{2}}), quietly(test.like, test, 'a', 'b'), quietly(test.isnil, test, false)
ffi = require('ffi') return quietly(test.is_deeply, test, {ffi.new('bool', true)}, {true}), quietly(test.is_deeply, test, true, ffi.new('bool'))
quietly(test.iscdata, test, ffi.new('int[2]'), 'int[2]'), quietly(test.iscdata, test, 1LL, ffi.typeof('long')), quietly(test.iscdata, test, 1, 'int')
test.strict = true
quietly(test.is, test, box.NULL, nil), quietly(test.is_deeply, test, {}, {a = box.NULL}), quietly(test.isnt, test, box.NULL, nil)
test:test('inner', function(inner, value) inner:plan(1) inner:is(value, 7, 'argument') end, 7)
quietly(test.test, test, 'short', function(inner) inner:plan(2) end)
test:check(), test.total, test.failed
test:check()
other = require('tap').test('other') other.trace = false other:plan(1) other:ok(false, 'no')
other:check()
require('tap').test('whole', function(whole) whole:plan(1) whole:ok(1, 'yes') end)
]==]
