-- Transactions, savepoints and the triggers on spaces and transactions.
local case = require('case')
box.cfg({feedback_enabled = false, log_level = 1})

case.lines([==[
fiber = require('fiber') s = box.schema.space.create('s') s:create_index('pk')
box.commit(), box.rollback(), box.is_in_txn()
box.savepoint()
box.rollback_to_savepoint()
box.rollback_to_savepoint({})
box.begin() local refused = {pcall(box.begin)} local was_open = box.is_in_txn() box.rollback() return refused, was_open
box.begin() s:insert({1}) pcall(s.insert, s, {1}) s:insert({2}) box.commit() return s:select()
box.begin() s:delete(1) s:replace({2, 'x'}) s:insert({3}) box.rollback() return s:select()
box.begin() s:insert({3}) a = box.savepoint() s:insert({4}) b = box.savepoint() s:insert({5}) box.rollback_to_savepoint(a) local late = {pcall(box.rollback_to_savepoint, b)} s:insert({6}) box.rollback_to_savepoint(a) box.commit() return late, s:select()
box.rollback_to_savepoint(a)
box.begin() local stale = {pcall(box.rollback_to_savepoint, a)} box.rollback() return stale
box.atomic(function(...) s:insert({4}) return ... end, 1, nil, 3)
box.atomic(function() s:insert({5}) error({reason = 'mine'}) end)
box.atomic(1)
box.is_in_txn(), s:select()
box.begin() s:insert({5}) fiber.yield() local seen = s:get(5) s:insert({6}) return seen, box.is_in_txn(), pcall(box.commit)
box.is_in_txn(), s:get(5), s:get(6)
box.begin() fiber.sleep(0) s:insert({5}) return pcall(box.commit)
box.atomic(function() s:insert({6}) fiber.create(function() end) end)
fiber.create(function() box.begin() s:insert({6}) end) return s:get(6)
order = {} fiber.new(function() table.insert(order, 'other') end) s:replace({1}) table.insert(order, 'writer') return order
(('ab'):gsub('.', function(letter) return s:replace({1, letter})[2]:upper() end)), s:get(1)
coroutine.wrap(function() coroutine.yield(s:replace({1})) end)()
box.on_commit(print)
box.on_rollback()
function collect(statements) seen = {} for number, old, new, space_id in statements() do table.insert(seen, {number, old, new, space_id}) end kept = statements end
s:truncate() box.begin() s:insert({1}) s:replace({1, 2}) s:delete(1) s:delete(5) s:upsert({7}, {}) box.on_commit(collect) box.commit() return seen
for _ in kept() do end
box.begin() s:replace({7, 1}) s:replace({2}) box.on_rollback(collect) box.rollback() return seen
function note(text) return function() table.insert(order, text) end end
order = {} box.begin() s:replace({1}) box.on_commit(note(1)) box.on_commit(note(2)) box.on_rollback(note(3)) box.commit() return order
order = {} box.begin() s:replace({1}) box.on_rollback(note(1)) box.on_rollback(note(2)) box.on_commit(note(3)) box.rollback() return order
order = {} box.begin() box.on_commit(note('empty')) box.commit() return order
order = {} box.begin() s:replace({1}) box.on_commit(nil, box.on_commit(note(1))) local left = box.on_commit() box.commit() return order, left
order = {} box.begin() s:replace({1}) box.on_rollback(note('aborted')) fiber.yield() pcall(box.commit) return order
s:on_replace(), s:before_replace()
s:on_replace(1)
s:on_replace(print, 1)
s:on_replace(nil, print)
s.on_replace()
function record(...) table.insert(seen, {...}) end
function exercise() s:truncate() seen = {} s:replace({1, 1}) s:update(1, {{'=', 2, 2}}) s:update(9, {}) s:upsert({1}, {}) s:delete(1) s:delete(9) s:insert({1}) return seen end
s:on_replace(record) == record, exercise(), s:on_replace()[1] == record
seen = {} s:run_triggers(false) s:replace({1}) s:run_triggers(true) return seen
s:format({{'id'}}) s:create_index('other') s.index.other:drop() return #exercise()
s:on_replace(nil, record) return exercise()
s:before_replace(record) return exercise(), s:before_replace(nil, record)
one, two = s:on_replace(note(1)), s:on_replace(note(2)) order = {} s:replace({1}) return order, s:on_replace()[1] == one
three = s:on_replace(note(3), one) order = {} s:replace({1}) s:on_replace(nil, two) s:on_replace(nil, three) return order
function with(kind, trigger) s:replace({1, 'old'}) s[kind](s, trigger) local outcome = {pcall(s.replace, s, {1, 'new'})} s[kind](s, nil, trigger) return outcome, s:select() end
with('before_replace', function() return 1 end)
with('before_replace', function() return {1} end)
with('before_replace', function(old) return old end)
with('before_replace', function(_, new) return new end)
with('before_replace', function() return nil end)
with('before_replace', function() return box.NULL end)
with('before_replace', function() return box.tuple.new({2}) end)
with('before_replace', function(_, new) return new:update({{'=', 3, box.is_in_txn()}}) end)
with('before_replace', function() box.commit() end)
with('before_replace', function() box.begin() end)
with('before_replace', function() box.rollback() end)
select(1, with('on_replace', function() error('refused', 0) end))[2].type, s:select()
select(1, with('on_replace', function() box.error({code = 999, reason = 'x'}) end))[2].code
with('on_replace', function(_, new) s:replace(new) end)
log = box.schema.space.create('log') log:create_index('pk')
with('on_replace', function(old, new) log:auto_increment({old[2], new[2]}) end), log:select()
with('on_replace', function() log:auto_increment({}) error('undo both', 0) end), log:select()
order = {} with('on_replace', function() box.on_commit(note('committed')) end) return order
a = s:before_replace(function(_, new) return new:update({{'!', -1, 'a'}}) end) b = s:before_replace(function(_, new) return new:update({{'!', -1, 'b'}}) end) return s:replace({1})
s:before_replace(nil, a) s:before_replace(nil, b) box.begin() s:replace({1}) fiber.new(function() end) fiber.channel(1):put(1) coroutine.wrap(coroutine.yield)() return pcall(box.commit)
box.begin() s:replace({1}) local refused = {pcall(s.create_index, s, 'late')} box.rollback() return refused
box.atomic(box.atomic, print)
once = s:on_replace(function() s:on_replace(nil, once) end) s:replace({1}) return s:on_replace()
seen = {} box.space._space:on_replace(function(_, new) table.insert(seen, new.name) end) box.schema.space.create('watched') return seen
]==])
