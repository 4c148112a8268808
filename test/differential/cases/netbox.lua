local case = require('case')

case.lines[==[
net_box, fiber, socket, URI = require('net.box'), require('fiber'), require('socket'), 'unix/:./s.sock'
function why(...) return select(2, pcall(...)) end
why(net_box.self.eval, net_box.self, 'error("before box.cfg")')
box.cfg({listen = URI}) box.schema.user.grant('guest', 'super') box.schema.user.create('ann', {password = 'secret'})
local space = box.schema.create_space('t', {format = {{'id', 'unsigned'}, {'v', 'any'}}}) space:create_index('pk') space:create_index('sk', {unique = false, parts = {{3, 'string', collation = 'unicode_ci', is_nullable = true}}})
c = net_box.connect(URI) t = c.space.t
c.state, c.host, c.port, c.protocol, c.peer_version_id, c.peer_uuid == box.info.uuid, c:ping(), c:is_connected(), c:wait_connected(), c:wait_state('closed', 0), c:wait_state({active = true})
t.id, t.name, t.engine, t.field_count, t.temporary, t:format(), c.space[512] == t, t.index.sk.parts, t.index.sk.unique, t.index[0].type
t:insert({1, 2, 'a'}), t:replace({2, 3, 'A'}), t:get(1).v, t:select(), t:select(1, {iterator = 'GT'}), t:select({}, {limit = 1, offset = 1}), t.index.sk:select('a'), t:select(2, 'LT')
t:update(1, {{'+', 2, 1}}), t:update(1, {{'=', 'v', 9}}), t:upsert({1, 0}, {{'+', 2, 1}}), t:get(1), t.index.pk:min(), t.index.pk:max(), t.index.pk:count(), t.index.sk:count('a')
select('#', t:get(5)), select('#', t:delete(5)), select('#', t:update(5, {})), select('#', t:upsert({5, 5}, {})), t:delete(5)
(pcall(t.index.sk.get, t.index.sk, 'a'))
why(t.select, t, 1, {iterator = 'x'}), why(t.select), why(t.insert, t, 1), why(t.insert, t, {print}), why(t.update, t, 1), why(t.format, t, {})
problem = why(t.insert, t, {1, 1})
problem.code, problem.type, problem.message, box.error.last() == problem
c:eval('return 1, nil, {1}, box.tuple.new({1}), ...', {'x'})
c:call('math.max', {1, 2}), c:call_16('math.max', 1, 2), c:eval_16('return ...', 1), c:timeout(60):ping()
why(c.eval, c, 'error("x")'), why(c.call, c, 'no'), why(c.call, c, 'tostring', 1), why(c.eval, c, '1', 1), why(c.call), why(c.ping)
why(c.eval, c, 'box.error(box.error.new({type = "Mine", reason = "r"}))').type
gate = fiber.channel() function block() return gate:get() end
why(c.call, c, 'block', {}, {timeout = 0.001}), c:ping()
pushed = {}
c:eval('box.session.push(1) box.session.push({2}) return 3', {}, {on_push = table.insert, on_push_ctx = pushed}), pushed
future = c:eval('box.session.push(1) return 2, 3', {}, {is_async = true}) early = {future:is_ready(), future:result()}
early, future:wait_result(), future:result(), why(future.wait_result, future, -1), why(c.eval, c, '', {}, {is_async = true, on_push = print})
for number, message in future:pairs() do print(number, require('json').encode(message)) end
table.deepcopy({held = future}).held:result()
for number, message in c:eval('error("x")', {}, {is_async = true}):pairs() do print(number, message) end
future = c:call('block', {}, {is_async = true})
select(2, future:wait_result(0.001)), future:discard(), future:is_ready(), future:result()
t:get(1, {is_async = true}):wait_result(), t:get(9, {is_async = true}):wait_result(), t.index.pk:count(nil, {is_async = true}):wait_result()
future = c:call('block', {}, {is_async = true})
c:close(), c.state, c.error, why(c.eval, c, ''), why(c.eval, c, '').code, c:ping(), c:is_connected(), future:result()
bad = net_box.connect('unix/:./missing')
bad.state, bad.error, why(bad.eval, bad, ''), bad.space, bad:close(), bad.state
net_box.connect('ann:wrong@' .. URI).error, net_box.connect('ann:secret@' .. URI).space.t
ann = net_box.connect('unix/', './s.sock', {user = 'ann', password = 'secret'})
ann.state, ann.opts, why(ann.eval, ann, '')
why(net_box.connect), why(net_box.connect, 'localhost'), why(net_box.connect, URI, {password = 'x'}), net_box:new(URI).state
events = {} lazy = net_box.connect(URI, {wait_connected = false, reconnect_after = 0.01}) state = lazy.state
for _, name in ipairs({'on_connect', 'on_schema_reload', 'on_disconnect'}) do lazy[name](lazy, function(remote) table.insert(events, name .. ' ' .. remote.state) end) end
state, lazy:ping(), box.schema.create_space('u').name, lazy:reload_schema(), lazy.space.u.name, why(lazy.space.u.get, lazy.space.u, 1)
lazy:close(), events, why(lazy.on_connect, lazy, 1), why(lazy.on_connect, lazy, nil, print), #lazy:on_connect()
late = net_box.connect('unix/:./late.sock', {wait_connected = false, reconnect_after = 0.01})
late:wait_state('error_reconnect'), late.error, why(late.eval, late, '', {}, {timeout = 0.001})
box.cfg({listen = 'unix/:./late.sock'})
late:eval('return 1'), late.state, late:close()
socket.tcp_server('unix/', './noise', function(s) s:write(('x'):rep(128)) end) socket.tcp_server('unix/', './mute', function(s) s:read(1) end)
net_box.connect('unix/:./noise').error, net_box.connect('unix/:./mute', {connect_timeout = 0.01}).error
require('console').listen('unix/:./c.sock') text = net_box.connect('unix/:./c.sock', {console = true})
text.protocol, text:eval('1\n+ 1'), text.call, net_box.connect('unix/:./c.sock').error
own = net_box.self
own:call('math.max', {1, 2}), own:call('box.space.t:len'), own:ping(), own:is_connected(), own.space == box.space, own:timeout(1) == own, own:eval('return 1, ...', {2})
why(own.eval, own, 'error("x")'), why(own.call, own, 'no'), why(own.call, own, 'x', 1), why(own.eval)
]==]
