-- box.error and error objects.
local case = require('case')
box.cfg({feedback_enabled = false, log_level = 1})

case.lines([==[
function fields(e) local all = e:unpack() all.trace = nil return all end
box.error.clear() return box.error.last(), box.error()
codes = {} for name, code in pairs(box.error) do if type(code) == 'number' then codes[code + 1] = name end end return codes
new = box.error.new
new()
new(1)
new(true)
new('Mine')
new('Mine', 1)
fields(new(box.error.ILLEGAL_PARAMS, 'x'))
new(3, 'a', 'b', 'c').message, new(3, true, nil).message, new(box.error.EXACT_MATCH, 1, 2).message, new(box.error.READONLY).message
new(9999, 'a').message, new(0).message, new(-1).code
fields(new({})), fields(new({code = 5, reason = 'r'})), fields(new({code = 'x', reason = 1}))
fields(new({code = 5, reason = '100%', type = 'Mine'})), fields(new('Mine', 'a %s b %d', 'x', 3))
#new({reason = ('a'):rep(1000)}).message, #new({type = ('a'):rep(100)}).type
loadstring('\nlocal e = box.error.new(0) return e.trace', '@app.lua')()
select(2, pcall(loadstring('\n\nbox.error(0)', '@app.lua'))).trace
box.error.last()
box.error(true)
box.error(1)
box.error(1, 2)
box.error({code = 7, reason = 'seven'})
box.error('Mine', 'x')
fields(box.error.last()), box.error.last() == box.error.last()
box.error()
box.error.clear(1)
box.error.last(1)
box.error.clear() return box.error.last()
e = new({code = 1, reason = 'abc'}) return type(e), tostring(e), e .. 'x', 1 .. e, e .. e, e:match('(b)(c)')
e.errno, e.prev, e.custom_type, e.foo, e == e, e == new({code = 1, reason = 'abc'}), e == nil, e == 'abc'
e.foo = 1
box.error(e)
box.error(e, 1)
select(2, pcall(e.raise, e)) == e, select(2, pcall(error, e)) == e
e.raise()
e.unpack()
e.match()
box.error.set()
box.error.set(1)
box.error.set(e) return box.error.last() == e
other = 0 require('fiber').create(function() other = box.error.last() end) return other
cause = new({code = 2, reason = 'cause'}) e:set_prev(cause) return e.prev == cause, fields(e)
cause:set_prev(e)
e:set_prev(e)
e:set_prev(1)
third = new({reason = 'third'}) third:set_prev(cause) return e.prev, third.prev
third:set_prev(nil) return third.prev
require('json').encode({e}), require('yaml').encode({e}), require('msgpack').encode(e)
fields(select(2, pcall(box.space._space.insert, box.space._space, {}))), box.error.last().code
fields(select(2, box.session.su('guest', pcall, box.space._space.select, box.space._space)))
]==])
