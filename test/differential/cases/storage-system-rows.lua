-- Rows written straight into the other system spaces, by admin and by a user with few rights.
local case = require('case')
box.cfg({feedback_enabled = false, log_level = 1})

NULL, MAP = box.NULL, setmetatable({}, {__serialize = 'map'})

-- Makes a change and takes it back, so that only its verdict shows.
local function try(method)
    return function(name, argument)
        box.begin()
        local ok, problem = pcall(box.space[name][method], box.space[name], argument)
        box.rollback()
        if not ok then error(problem) end
    end
end
put, remove = try('replace'), try('delete')

su = box.session.su
s = box.schema.space.create('s')
s:create_index('pk')
box.schema.user.create('u')
box.schema.role.create('r')
q = box.schema.sequence.create('q')
box.schema.func.create('f')

-- A copy of the row of function f, with some fields changed.
function func_row(changes)
    local row = box.space._func.index.name:get('f'):totable()
    row[1], row[3] = 100, 'g'
    for field, value in pairs(changes) do row[field] = value end
    put('_func', row)
end

function visible_rows()
    local counts = {}
    for _, view in ipairs{'_vspace', '_vindex', '_vuser', '_vfunc', '_vpriv', '_vsequence', '_vcollation'} do
        counts[view] = su('u', function() return #box.space[view]:select() end)
    end
    return counts
end

case.lines[==[
put('_user', {40, 1, 'x', 'foo', MAP})
put('_user', {40, 1, 'x', 'role', {['chap-sha1']='a'}})
put('_user', {40, 1, 'x', 'user', {['chap-sha1']='a'}})
put('_user', {40, 1, 'x', 'user', {['chap-sha1']=1}})
put('_user', {40, 1, 'x', 'user', {other=1}})
put('_user', {0, 1, 'guest', 'user', {['chap-sha1']=box.schema.user.password('a')}})
remove('_user', {1})
remove('_user', {31})
remove('_user', {32})
put('_priv', {1, 99, 'space', 512, 1})
put('_priv', {99, 32, 'space', 512, 1})
put('_priv', {1, 32, 'foo', 512, 1})
put('_priv', {1, 32, 'space', 999, 1})
put('_priv', {1, 32, 'function', 999, 1})
put('_priv', {1, 32, 'sequence', 999, 1})
put('_priv', {1, 32, 'role', 999, 4})
put('_priv', {1, 32, 'role', 0, 4})
put('_priv', {1, 32, 'user', 999, 4})
put('_priv', {1, 32, 'user', 2, 4})
put('_priv', {1, 32, 'space', 'x', 1})
put('_priv', {1, 32, 'universe', '', 1})
put('_priv', {1, 32, 'space', 1.5, 1})
put('_priv', {1, 32, 'space', 512, 0})
put('_priv', {32, 32, 'space', 512, 1})
put('_priv', {1, 33, 'role', 33, 4})
put('_priv', {1, 32, 'collation', 1, 4})
remove('_priv', {1, 'universe', 0})
put('_sequence', {9, 1, 'z', 0, 1, 10, 1, 0, false})
put('_sequence', {9, 1, 'z', 1, 11, 10, 1, 0, false})
put('_sequence', {9, 1, 'z', 1, 1, 10, 0, 0, false})
put('_sequence', {1, 1, 'q', 1, 1, 10, 0, 0, false})
put('_sequence', {9, 1, 'z', 1, 1, 2ULL^63, 1, 0, false})
put('_sequence_data', {9, 1})
q:current()
q:next() remove('_sequence', {1})
put('_space_sequence', {512, 9, false, 0, ''})
put('_space_sequence', {512, 1, false, 3, ''})
put('_space_sequence', {512, 1, false, 0, 'a'})
box.space._space_sequence:insert{512, 1, false, 0, ''} remove('_index', {512, 0})
put('_space_sequence', {512, 1, true, 0, ''})
put('_index', {512, 0, 'pk', 'tree', MAP, {{0, 'string'}}})
put('_index', {512, 0, 'pk', 'tree', MAP, {{1, 'unsigned'}}})
q:reset() remove('_sequence', {1})
s:insert{NULL}, s:insert{10}, s:replace{NULL}, s:insert{5}, s:insert{NULL}, box.space._sequence_data:select()
s:insert{}
s:upsert({NULL}, {})
s:upsert({50}, {}), s:insert{NULL}
func_row{[1]=40000}
func_row{[5]='x'}
func_row{[5]='SQL'}
func_row{[5]='C', [6]='x'}
func_row{[13]=true}
func_row{[7]='x'}
func_row{[9]='x'}
func_row{[10]='x'}
func_row{[11]='x'}
func_row{[14]=false}
func_row{[15]={1}}
func_row{[15]={'x'}}
func_row{[8]={1}}
func_row{[8]={'x'}}
func_row{[1]=68, [3]='f', [4]=1}
func_row{[5]='SQL_BUILTIN'}
remove('_func', {1})
box.schema.func.drop('TRIM')
put('_cluster', {0, 'a'})
put('_cluster', {32, 'a'})
put('_cluster', {2, 'a'})
put('_cluster', {2, '00000000-0000-0000-0000-000000000000'})
put('_cluster', {1, '00000000-0000-0000-0000-000000000001'})
remove('_cluster', {1})
remove('_schema', {'cluster'})
put('_schema', {'cluster', 'a'})
put('_collation', {300, 'c', 1, 'x', '', MAP})
put('_collation', {300, 'c', 1, 'ICU', '', {strength='x'}})
put('_collation', {300, 'c', 1, 'ICU', '', {x='x'}})
put('_collation', {300, 'c', 1, 'ICU', '', {case_first='x'}})
put('_collation', {300, 'c', 1, 'ICU', 'no such', MAP})
put('_collation', {300, 'c', 1, 'BINARY', '', {strength='primary'}})
put('_collation', {1, 'c', 1, 'ICU', '', MAP})
remove('_collation', {0})
put('_truncate', {999, 1})
box.schema.user.grant('u', 'read', 'space', 's') box.space._space_sequence:delete{512} s.index.pk:drop() remove('_space', {512})
s:create_index('pk') s:truncate() box.schema.user.revoke('u', 'read', 'space', 's') s.index.pk:drop() remove('_space', {512})
s:create_index('pk') return visible_rows()
su('u', s.select, s)
su('u', s.len, s)
su('u', s.count, s)
su('u', s.insert, s, {1})
su('u', s.truncate, s)
su('u', q.next, q)
su('u', q.current, q)
box.schema.user.grant('u', 'write', 'space', 's') box.schema.user.grant('u', 'execute', 'function', 'f') box.schema.user.grant('u', 'read', 'sequence', 'q') return visible_rows()
su('u', s.update, s, 1, {})
su('u', s.truncate, s)
su('u', q.next, q)
for _, n in ipairs{'_space', '_index', '_user', '_priv', '_func', '_sequence', '_schema', '_space_sequence', '_sequence_data'} do box.schema.user.grant('u', 'read, write', 'space', n) end return visible_rows()
su('u', put, '_space', {600, 32, 'x', 'memtx', 0, MAP, {}})
su('u', put, '_space', {512, 1, 'x', 'memtx', 0, MAP, {}})
su('u', put, '_index', {512, 1, 'x', 'tree', MAP, {{0, 'unsigned'}}})
su('u', remove, '_index', {512, 0})
su('u', remove, '_space', {512})
su('u', put, '_user', {40, 32, 'x', 'user', MAP})
su('u', put, '_user', {40, 32, 'x', 'role', MAP})
su('u', put, '_user', {0, 1, 'guest', 'user', MAP})
su('u', put, '_user', {32, 1, 'u', 'user', MAP})
su('u', remove, '_user', {33})
su('u', func_row, {})
su('u', remove, '_func', {68})
su('u', put, '_sequence', {9, 1, 'z', 1, 1, 10, 1, 0, false})
su('u', put, '_priv', {32, 0, 'space', 512, 1})
su('u', put, '_priv', {1, 0, 'space', 512, 1})
su('u', put, '_priv', {32, 0, 'universe', 0, 1})
su('u', put, '_priv', {32, 0, 'role', 33, 4})
su('u', put, '_priv', {32, 0, 'role', 2, 4})
su('u', put, '_priv', {32, 0, 'function', 68, 4})
su('u', remove, '_priv', {32, 'space', 512})
su('u', put, '_space_sequence', {512, 1, false, 0, ''})
box.schema.user.revoke('u', 'usage', 'universe') return su('u', s.insert, s, {1})
su('u', box.space._vspace.select, box.space._vspace, 512)
for i=1, 30 do box.schema.user.create('u'..i) end
]==]
