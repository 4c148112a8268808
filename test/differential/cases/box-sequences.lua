-- Sequences.
local case = require('case')
box.cfg({feedback_enabled = false, log_level = 1})

case.lines([==[
sequence = box.schema.sequence
sequence.create()
sequence.create('q', {foo = 1})
sequence.create('q', {step = 'a'})
sequence.create('q', {step = 0})
sequence.create('q', {min = 5, max = 1})
sequence.create('q', {start = 0})
q = sequence.create('q', {step = -1}) return q, box.space._sequence:select(), box.sequence.q == q, box.sequence[q.id] == q
sequence.create('q')
select(2, sequence.create('q', {if_not_exists = true}))
q:current()
q:next(), q:current(), q:set(-5), q:next(), q:reset(), q:next(), box.space._sequence_data:select()
q:set('x')
q:set()
q:set(-2.5) return q:next()
q:set(-9223372036854775807LL) return q:next()
q:next()
q:alter({foo = 1})
q:alter({name = 'r', step = 2, cycle = true, min = 1, max = 4, start = 3}) return q, box.sequence.q, box.sequence.r == q
q:reset() return q:next(), q:next(), q:next()
box.begin() q:next() box.rollback() return q:next()
sequence.alter('zz', {})
sequence.drop('zz')
sequence.drop('zz', {if_exists = true})
box.session.su('guest', q.next, q)
box.schema.user.grant('guest', 'write', 'sequence', 'r') return box.session.su('guest', q.next, q)
q:drop() return box.sequence, box.space._sequence_data:select(), box.space._priv.index.object:select({'sequence'})
q:next()
s = box.schema.space.create('s') s:create_index('pk', {sequence = true})
s:insert({nil, 'a'}), s:insert({box.NULL, 'b'}), s:insert({10, 'c'}), s:replace({box.NULL, 'd'}), s:insert({5}), box.sequence.s_seq:next()
s:truncate() return s:insert({box.NULL})
s:drop() return box.sequence.s_seq
]==])
