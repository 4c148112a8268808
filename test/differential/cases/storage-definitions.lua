-- Rows written straight into _space and _index, and what each kind of index accepts.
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

function space_row(row) put('_space', row) end
function format(...) space_row{600, 1, 'x', 'memtx', 0, MAP, {...}} end
function index(type, options, parts, id) put('_index', {512, id or 1, 'i', type, options, parts}) end
function parts(...) index('tree', MAP, {...}) end

s = box.schema.space.create('s', {format = {{'id', 'unsigned'}, {'a', 'string', is_nullable = true}}})
s:create_index('pk')
e = box.schema.space.create('e')

case.lines[==[
space_row{2^31, 1, 'x', 'memtx', 0, MAP, {}}
space_row{0, 1, 'x', 'memtx', 0, MAP, {}}
space_row{600, 1, '', 'memtx', 0, MAP, {}}
space_row{600, 77, 'x', 'memtx', 0, MAP, {}}
space_row{600, 1, 'x', 'foo', 0, MAP, {}}
space_row{600, 1, 'x', 'memtx', 0, {temporary=1}, {}}
space_row{600, 1, 'x', 'memtx', 0, {foo=1}, {}}
space_row{600, 1, 'x', 'memtx', 0, {group_id=5}, {}}
space_row{600, 1, 'x', 'memtx', 0, {group_id='a'}, {}}
space_row{600, 1, 'x', 'memtx', 0, {view=true}, {}}
space_row{600, 1, 'x', 'memtx', 1, MAP, {{name='a'}, {name='b'}}}
space_row{512, 1, 's', 'vinyl', 0, MAP, {}}
space_row{512, 1, 's', 'memtx', 0, {group_id=1}, {}}
format(1)
format(MAP)
format({name=1})
format({name='a', type='foo'})
format({name='a', type='NUM'})
format({name='a', type='STRING'})
format({name='a', is_nullable=1})
format({name='a'}, {name='a'})
format({name='a', type='unsigned', collation=1})
format({name='a', type='string', collation=999})
format({name='a', nullable_action='foo'})
format({name='a', nullable_action='none', is_nullable=false})
format({name=''})
index('foo', MAP, {{0, 'unsigned'}})
index('tree', {unique=1}, {{0, 'unsigned'}})
index('tree', {foo=1}, {{0, 'unsigned'}})
index('rtree', {distance='x'}, {{3, 'array'}})
index('tree', MAP, {{0, 'unsigned'}}, 128)
index('tree', {unique=false}, {{0, 'unsigned'}}, 0)
index('tree', MAP, {{field=1, type='string', is_nullable=true}}, 0)
index('tree', MAP, {{field=3, type='string', path='[*]'}}, 0)
parts()
parts(1)
parts({})
parts({0})
parts({'a', 'b'})
parts({0, 1})
parts({0, 'foo'})
parts({0, 'unsigned'}, {0, 'unsigned'})
parts({field=0, type='unsigned'}, 1)
parts({field=0})
parts({type='unsigned'})
parts({field='a', type='unsigned'})
parts({field=0, type='foo'})
parts({field=0, type='unsigned', collation=1})
parts({field=1, type='string', collation=999})
parts({field=1, type='string', foo=1})
parts({field=1, type='string', is_nullable=true, nullable_action='abort'})
parts({0, 'string'})
parts({3, 'any'})
parts({3, 'array'})
parts({3, 'map'})
parts({3, 'string'}, {field=3, type='string', path='a'})
parts({field=3, type='string'}, {field=3, type='string', path='a'})
parts({field=3, type='string', path='[1]'}, {field=3, type='string', path='a'})
parts({field=1, type='string', path='a'})
parts({field=3, type='string', path='a..b'})
parts({field=3, type='string', path='a'}, {field=3, type='string', path='["a"]'})
parts({field=3, type='string', path='[*].a[*]'})
parts({field=3, type='string', path='[*].a'}, {field=4, type='string', path='[*].a'})
parts({field=3, type='string', path='[*].a'}, {field=3, type='string', path='[1].a'})
parts({2^31, 'string'})
parts({70000, 'string'})
index('hash', {unique=false}, {{0, 'unsigned'}})
index('hash', MAP, {{field=1, type='string', is_nullable=true}})
index('hash', MAP, {{field=3, type='string', path='[*]'}})
index('bitset', MAP, {{0, 'unsigned'}})
index('bitset', {unique=false}, {{0, 'unsigned'}, {1, 'string'}})
index('bitset', {unique=false}, {{3, 'number'}})
index('bitset', {unique=false}, {{3, 'varbinary'}})
index('bitset', {unique=false}, {{field=3, type='string', path='[*]'}})
index('rtree', MAP, {{3, 'array'}})
index('rtree', {unique=false}, {{3, 'array'}, {4, 'array'}})
index('rtree', {unique=false}, {{3, 'number'}})
index('rtree', {unique=false, dimension=21}, {{3, 'array'}})
box.space._index:insert{513, 1, 'i', 'tree', MAP, {{0, 'unsigned'}}}
box.space._index:insert{599, 0, 'i', 'tree', MAP, {{0, 'unsigned'}}}
box.space._index:delete{280, 0}
box.space._space:delete{512}
e:insert{1}
e:select()
e:truncate()
box.space._vspace:insert{1}
box.space._vspace:delete{1}
box.space._vspace.index[0]:random(1)
box.space._vspace:len()
box.space._vspace:count()
box.space._vspace:bsize()
box.space._user:truncate()
box.space._session_settings:insert{'a', 1}
box.space._session_settings:delete{'a'}
box.space._session_settings:update('sql_full_metadata', {{'=', 2, 1}})
box.space._session_settings:update('sql_full_metadata', {{'=', 1, 'x'}})
box.space._session_settings:len()
s:insert{1, 'a'} box.space._space:update(512, {{'=', 6, {temporary=true}}})
box.space._space:update(512, {{'=', 5, 3}})
parts({3, 'string'})
parts({field=2, type='string', path='a.b'})
j=box.schema.space.create('j') j:create_index('pk') j:create_index('a', {parts={{2, 'string', path='a.b'}, {2, 'unsigned', path='c[2]'}}}) j:create_index('m', {parts={{3, 'unsigned', path='[*].x'}}})
j:insert{1}
j:insert{1, 1}
j:insert{1, {a=1}}
j:insert{1, {a={b=1}}}
j:insert{1, {a={b='x'}}}
j:insert{1, {a={b='x'}, c={1}}}
j:insert{1, {a={b='x'}, c={1, 2}}}
j:insert{1, {a={b='x'}, c={1, 2}}, {MAP}}
j:insert{1, {a={b='x'}, c={1, 2}}, {1}}
j:insert{1, {a={b='x'}, c={1, 2}}, {{x='a'}}}
j:insert{1, {a={b='x'}, c={1, 2}}, {{x=1}, {x=1}, {x=2}}}
j:insert{2, {a={b='y'}, c={1, 2}}, {}}
j.index.m:len(), j.index.m:count()
j:insert{3, {a={b=NULL}, c={1, 2}}, {}}
k=box.schema.space.create('k') k:create_index('pk', {type='hash', parts={1, 'unsigned', 2, 'string'}}) k:create_index('b', {type='bitset', parts={3, 'unsigned'}, unique=false}) k:create_index('r', {type='rtree', parts={4, 'array'}, unique=false}) k:create_index('n', {parts={3, 'unsigned'}, unique=false}) k:insert{1, 'a', 3, {1, 1}} k:insert{2, 'a', 0, {0, 0, 2, 2}}
k:select{1}
k:select({}, {iterator='EQ'})
k:select({0, 'a'}, {iterator='GT'})
k:select({1, 'a'}, {iterator='GE'})
k:select({}, {iterator='LT'})
k:select({}, {iterator=55})
k:count({}, {iterator=55})
k.index.pk:min()
k.index.b:min()
k.index.r:max()
k.index.b:random(1)
k.index.r:random(1)
k.index.b:get(1)
k.index.n:get(1)
k.index.n:delete(1)
k.index.n:update(1, {})
k.index.b:select({}, {iterator='EQ'})
k.index.b:select({}, {iterator='BITS_ALL_SET'})
k.index.b:select(0, {iterator='BITS_ALL_SET'})
k.index.b:select(0, {iterator='BITS_ANY_SET'})
k.index.b:select(0, {iterator='BITS_ALL_NOT_SET'})
k.index.b:select(0)
k.index.b:select(1, {iterator='GT'})
k.index.b:select('a')
k.index.b:select{1, 2}
k.index.r:select{1}
k.index.r:select{1, 2, 3}
k.index.r:select{{1, 1}}
k.index.r:select{{1, 1, 1}}
k.index.r:select{1, 'a'}
k.index.r:select{{1, 'a'}}
k.index.r:select({}, {iterator='GE'})
k.index.r:select({1, 1}, {iterator='REQ'})
k.index.r:select({1, 1}, {iterator='GT'})
k.index.r:select({0, 0, 2, 2}, {iterator='LT'})
k.index.r:select({2, 2, 0, 0}, {iterator='LE'})
k:insert{3, 'a', 1, {1}}
k:insert{3, 'a', 1, {1, 'a'}}
k.index.n:select({1}, {iterator='OVERLAPS'})
k.index.n:select({NULL})
]==]
