-- CALL, CALL_16, EVAL and session triggers, as a client meets them.
local case = require('case')
box.cfg({feedback_enabled = false, log_level = 1})

case.lines([==[
fiber, net, session, uri = require('fiber'), require('net.box'), box.session, 'unix/:./calls.sock'
box.cfg({listen = uri}) c = net.connect(uri) old = net.connect(uri, {call_16 = true})
function id(...) return ... end
c:eval('return 1')
c:call('id')
box.schema.func.create('id') box.schema.user.grant('guest', 'execute', 'function', 'id') return c:call('id', {1, box.NULL, {a = {2}}, 18446744073709551615ULL})
box.schema.func.create('who', {setuid = true}) box.schema.user.grant('guest', 'execute', 'function', 'who') function who() fiber.sleep(0) return session.user(), session.effective_user() end return c:call('who')
box.schema.func.create('stored', {body = 'function(a) return a * 2 end'}) box.schema.user.grant('guest', 'execute', 'universe') return c:call('stored', {21})
a = {b = {id = id, method = function(self, ...) return self == a.b, ... end, n = 1}, callable = setmetatable({}, {__call = function() return 7 end})}
c:call('a.b.id', {1}), c:call('a.callable'), c:call('a.b:method', {1})
c:call('box.space._vspace:count')
c:call('a.b.n')
c:call('a.b.n.x')
c:call('a.z.y')
c:call('a:b.id')
c:call('a.b.')
c:call('')
c:call('a["b"].id')
old:call('id'), old:call('id', 1), old:call('id', 1, 2), old:call('id', {}), old:call('id', {1, 2}), old:call('id', box.NULL)
old:call('id', {{1}, {2}}), old:call('id', {{1}, 2}), old:call('id', {1, {2}}), old:call('id', {{}, {}})
old:call('id', {a = 1}), old:call('id', {a = 1}, {2}, {{3}}, 'x'), old:call('id', {{a = 1}, {b = 2}})
function rows() return {box.tuple.new({1}), box.tuple.new({2})} end function nothing() return nil end return old:call('rows'), c:call('rows'), old:call('nothing')
c:eval('return nil, ...', {1, 2})
c:eval('return print')
function failure(code) local all = select(2, pcall(c.eval, c, code)):unpack() all.trace = nil return all end
failure('error("x")')
failure('error()')
failure('error(setmetatable({}, {__tostring = function() return "text" end}))')
failure('box.error({code = 1234, reason = "x", type = "Mine"})')
failure('local e = box.error.new(1, "outer") e:set_prev(box.error.new(1, "inner")) e:raise()')
failure('box.space._space:select()')
failure('retur n').type
s = box.schema.space.create('s') s:create_index('pk') box.schema.user.grant('guest', 'read,write', 'space', 's')
failure('box.begin() box.space.s:insert({1})'), failure('box.begin() box.space.s:insert({1}) error("x", 0)'), s:select()
c:eval('return box.error.new(1, "x")'), type(c:eval('return box.error.new(1, "x")'))
c:eval('box.session.settings.error_marshaling_enabled = true return box.error.new("Mine", "x")').type
c:eval('return session.type(), session.peer(), session.fd() > 0, session.sync() > 0')
c:eval('local inner fiber.create(function() inner = {session.type(), session.user()} end) return inner')
c:eval('session.storage.count = 1') return c:eval('return session.storage'), old:eval('return session.storage')
pushed = {} return c:eval('session.push(1) return session.push({2})', {}, {on_push = table.insert, on_push_ctx = pushed}), pushed
c:eval('return session.push(print)')
s:on_replace(function() writer = {session.type(), session.effective_user()} end) c:reload_schema() return c.space.s:insert({1}), writer
s:before_replace(function(_, new) if new[1] == 3 then error('three', 0) end return new:update({{'=', 2, 'stamped'}}) end) return c.space.s:insert({2}), pcall(c.space.s.insert, c.space.s, {3})
box.schema.user.create('u', {password = 'p'}) events, closed = {}, fiber.channel(9)
function noting(event) return function(...) table.insert(events, {event, session.user(), session.effective_user(), ...}) end end
session.on_connect(noting('connect')) session.on_auth(noting('auth')) session.on_disconnect(function() noting('disconnect')() closed:put(true) end)
function visit(login) events = {} local client = net.connect(login .. '@' .. uri) local reason = client.error client:close() closed:get(10) return reason, events end
visit('u:p')
visit('u:wrong')
session.on_auth(function() fiber.sleep(0) error('not today', 0) end) return visit('u:p')
]==])
