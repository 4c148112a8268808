-- box.tuple and the methods of tuples.
local case = require('case')
box.cfg({feedback_enabled = false, log_level = 1})

case.lines([==[
new = box.tuple.new
new(), new(1, 2), new({1, 2}), new(nil), new({1}, {2}), new(new({1})), new('a'), new({[1] = 1, [3] = 3}), new(1, nil, 3)
new({a = 1})
new({1, print})
t = new({1, 'a', {2, 3}, {x = 1}, box.NULL, 'a', 1.5, 2^53, -1LL, true}) return tostring(t), #t, t:bsize(), type(t)
tostring(new({('abc '):rep(40), "it's", '\255', {}, 1e100, '1', 'true', '', new({1})})), tostring(new())
t[0], t[-1], t[5], t[5] == nil, type(t[5]), t[10], t[11], t[1.5], t.foo, t[true], t[''], t['[']
t['[3][1]'], t['[4].x'], t['[4]'], t['[3][9]'], t['[1].x']
t[1] = 1
t:totable(), t:totable(2), t:totable(2, 3), t:totable(99), t:totable(3, 2), t:totable(nil, 2), getmetatable(t:totable()).__serialize
t:totable(0)
t:totable(1, 0)
t.totable()
t.bsize(1)
t:unpack()
t:unpack(2, 3)
t:find('a'), t:find(2, 'a'), t:find('z'), t:find(box.NULL), t:find(0, 1), t:find(1, 1)
t:findall('a'), t:findall(2, 'a'), t:findall('z')
t:find(99, 'a')
t:slice(1, 3)
t:slice(-2)
t:slice(1, -7)
t:slice()
t:slice(99)
t:slice(1, 99)
t:slice(3, 2)
t:next()
t:next(1)
t:next(10), t:next(99), t:next(-1)
t:pairs():totable(), t:pairs(8):totable(), t:ipairs():length()
seen = {} for number, value in pairs(t) do seen[number] = value end return seen
seen = {} for number, value in ipairs(t) do seen[number] = value end return seen
u = new({1, 2, 3, 4}) return u:transform(1, 1), u:transform(2, 2, 'a', 'b', 'c'), u:transform(-1, 1), u:transform(5, 0, 9), u:transform(99, 1, 9), u:transform(1, 99), u:transform(1, 0), u:transform(-2, 0, {1})
u:transform(0, 1)
u:transform(-9, 1)
u:transform(1, -1)
u:transform(1)
u:update({{'=', 1, 5}}), u:update({}), u:upsert({{'+', 1, 5}, {'+', 9, 1}}), u
u:update()
u:upsert(1)
u:update({1})
u:update({{'+', 'a', 1}})
u:tomap(), u:tomap({names_only = true})
u:tomap(1)
u:tomap({names_only = 1})
box.tuple.is(u), box.tuple.is({}), box.tuple.is(), box.tuple.bsize(u), box.tuple.totable(u), u == u, u == new({1, 2, 3, 4}), u == nil, u.new
s = box.schema.space.create('s', {format = {{'id', 'unsigned'}, {'a.b'}, {'doc', 'map'}}}) s:create_index('pk') v = s:insert({1, 2, {k = {7}}, 4})
v.id, v['a.b'], v['["a.b"]'], v['doc.k[1]'], v.doc.k, v['doc.z'], v == s:get(1), v == new(v)
v:tomap(), v:tomap({names_only = true})
v:update({{'=', 'doc.k[1]', 8}}).doc, v:upsert({{'+', 'id', 1}}).id, v:transform(1, 0).id, v:transform(1, 1).id, new(v).id
v:update({{'=', 'id', 'x'}})
s:format({{'bsize'}, {'y'}}) return v.bsize, v.y, v.id, box.tuple.bsize(v)
s:drop() return v.y
require('json').encode(v), require('yaml').encode({v}), require('msgpack').encode(u), require('msgpack').decode(require('msgpack').encode({v}))
d = new({require('decimal').new('1.50'), require('uuid').fromstr('11111111-2222-4333-8444-555555555555')}) return d[1], d[2], type(d[1]), d:update({{'+', 1, 1}})[1]
]==])

case.lines[=[
    box.tuple.new{1, {b = {1, 2}}}:update{{'=', '[2].b[2]', 7}, {'=', '[2].b', 8}}
    box.tuple.new{1, {b = {x = 1}}}:update{{'=', '[2].b.x', 7}, {'=', '[2].b', 8}}
    box.tuple.new{1, {{x = 1}}}:update{{'=', '[2][1].x', 7}, {'=', '[2][1]', 8}}
    box.tuple.new{1, {{1, 2}}}:update{{'=', '[2][1][2]', 7}, {'=', '[2][1]', 8}}
    box.tuple.new{1, {b = {{x = 1}}}}:update{{'=', '[2].b[1].x', 7}, {'=', '[2].b', 8}}
]=]

-- A null is box.NULL by its number, and nil by a name or a path.
case.lines([==[
nulls = box.schema.space.create('nulls', {format = {{'id'}, {'note', is_nullable = true}, {'bsize', is_nullable = true}, {'more', is_nullable = true}}})
t = nulls:frommap({id = 1, more = {a = box.NULL, b = false}})
type(t[2]), type(t.note), type(t['[2]']), type(t['more.a']), t['more.b'], type(t.more.a), type(t:tomap().note)
type(t.bsize), type(nulls:frommap({id = 1}).bsize), nulls:frommap({id = 1, bsize = false}).bsize
]==])
