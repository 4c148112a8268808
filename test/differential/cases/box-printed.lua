-- How the console prints the objects of box.
local case = require('case')
box.cfg({feedback_enabled = false, log_level = 1})

function shown(code) return (require('console').eval(code):gsub('0x%x+', '')) end

case.lines([==[
s = box.schema.space.create('s', {format = {{'id', 'unsigned'}, {'doc', 'any', is_nullable = true}}}) s:create_index('pk')
shown('box.space')
shown('s')
shown('s.index.pk')
shown('s:format()')
shown('s:insert({1, {a = {1, 2}}, "x"}), s:select()')
shown('s:get(1):tomap(), s:get(1):totable()')
shown('box.space._index:get({s.id, 0}), box.space._space:get({s.id})')
shown('box.schema.sequence.create("q")')
shown('box.func.LUA')
shown('box.schema.user.info("guest")')
shown('box.session.settings')
shown('box.error.new(1, "x"), box.error.new("Mine", "x"):unpack()')
shown('require("key_def").new(s.index.pk.parts)')
tostring(box.tuple.new({'a\nb', {}, setmetatable({}, {__serialize = 'map'}), 1.0000001, 123456.7890123456}))
require('json').encode(s:select())
]==])
