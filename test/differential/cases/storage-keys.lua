-- Index parts with paths, functional indexes and collations.
local case = require('case')
box.cfg({feedback_enabled = false, log_level = 1})

NULL, MAP = box.NULL, setmetatable({}, {__serialize = 'map'})
n = 0

-- Makes the space s anew, with a secondary index for each list of parts.
function fresh(format, ...)
    n = n + 1
    s = box.schema.space.create('s' .. n, {format = format})
    s:create_index('pk')
    for id, parts in ipairs{...} do s:create_index('i' .. id, {parts = parts, unique = false}) end
end

function put(...) return s:replace{1, ...} end

function functional(body, options, parts, unique)
    fresh()
    s:insert{9, 'z'}
    options = options or {}
    box.schema.func.create('f' .. n, {
        body = body, is_deterministic = options.deterministic ~= false, is_sandboxed = true,
        opts = {is_multikey = options.multikey},
    })
    i = s:create_index('f', {func = 'f' .. n, parts = parts or {{1, 'string'}}, unique = unique})
end

function sorted(collation)
    fresh(nil, {{2, 'string', collation = collation}})
    local words = ('ä z ae af a Ä ch d h ё е ж Ё ß ss ı I i å ll lz'):split(' ')
    for id, word in ipairs(words) do s:insert{id, word} end
    local ids = {}
    for _, tuple in s.index[1]:pairs() do ids[#ids + 1] = tuple[1] end
    return table.concat(ids, ' ')
end

case.lines[==[
fresh(nil, {{2, 'string', path='a.b', is_nullable=true}})
put()
put(NULL)
put(MAP)
put({a=NULL})
put({a={b=NULL}})
fresh(nil, {{2, 'string', path='[*].b', is_nullable=true}})
put()
put(NULL)
put({NULL})
put({MAP})
fresh(nil, {{2, 'string', path='a[*].b', is_nullable=true}})
put({a=NULL})
put(MAP)
fresh(nil, {{2, 'string', path='a[*]'}})
put()
put(MAP)
put({a=NULL})
put({a={NULL}})
fresh(nil, {{2, 'string', path='[2]', is_nullable=true}})
put({NULL})
put({})
fresh({{'a'}, {'b', 'map', is_nullable=true}}, {{2, 'string', path='a.b', is_nullable=true}})
put(NULL)
put({a=NULL})
fresh({{'a'}, {'b', 'map', is_nullable=true}}, {{2, 'string', path='a.b'}})
put(NULL)
fresh({{'a'}, {'b', 'map'}}, {{2, 'string', path='a.b', is_nullable=true}})
put()
fresh({{'a'}, {'b', 'array', is_nullable=true}}, {{2, 'string', path='[*]'}})
fresh({{'a'}, {'b', 'any', is_nullable=true}}, {{2, 'string', path='[*]', is_nullable=true}})
fresh({{'a'}, {'b', 'map', is_nullable=true}}, {{2, 'string', path='a[*]', is_nullable=true}})
fresh({{'a'}, {'b', 'array'}}, {{2, 'string', path='[*]'}})
put()
s:format{{'a'}, {'b', 'array', is_nullable=true}}
fresh(nil, {{3, 'string', is_nullable=true}}, {{2, 'string', path='a', is_nullable=true}})
put(NULL)
fresh(nil, {{2, 'string', is_nullable=true}}, {{2, 'string'}})
put(NULL)
fresh({{'a'}, {'b', 'string'}}, {{2, 'string', is_nullable=true}})
put(NULL)
s.index[1]:select{NULL}
box.schema.space.create('a', {format={{'a', 'any', true}}})
box.space._space:insert{900, 1, 'x', 'memtx', 0, MAP, {{name='a', [5]=1}}}
box.space._space:insert{900, 1, 'x', 'memtx', 0, {[5]=1}, {}}
box.tuple.new{1, 'a', 'bc'}:upsert{{':', -2, -3, 0, 'x'}, {'#', -2, 1}}
box.tuple.new{1, 'a', 'bc'}:upsert{{':', -2, -2, 0, 'x'}}
box.tuple.new{1, 'a', 'bc'}:update{{':', -2, -3, 0, 'x'}}
box.tuple.new{1, 'a', 'bc'}:update{{'+', -2, 'x'}}
box.tuple.new{1, 'a', 'bc'}:update{{'#', -2, 0}}
functional('function(t) return {t[2]} end')
s:insert{1, 'a'}, s:insert{2, 'b'}, i:select(), i:get('a'), i:len()
s:insert{3, 'a'}
s:insert{3, 5}
s:insert{3}
s:update(1, {{'=', 2, 'q'}}), i:select(), i:delete('q')
box.schema.func.drop('f'..n)
i:alter{unique=false}
i:rename('g')
i:drop() box.schema.func.drop('f'..n)
functional('function(t) return t[2] end')
functional('function(t) error("x") end')
functional('function(t) return {t[2]}, 1 end')
functional('function(t) return end')
functional('function(t) return {t[2], 1} end')
functional('function(t) return {t[2]} end', {deterministic=false})
functional('function(t) return {t[2]} end', nil, {{2, 'string'}})
functional('function(t) return {t[2]} end', nil, {{1, 'string', path='a'}})
functional('function(t) return 1 end', {multikey=true})
functional('function(t) return {1} end', {multikey=true})
functional('function(t) return {{t[2]}, {t[2].."!"}} end', {multikey=true}, nil, false) s:insert{1, 'z'} return i:select(), i:count('z')
s:truncate() return i:select()
fresh(nil) for k=1, 5 do s:insert{k} end local o={} for _, t in s:pairs() do o[#o+1]=t[1] if t[1]==2 then s:format{{'id', 'unsigned'}} s.index.pk:alter{parts={1, 'integer'}} end end return o
box.begin() s:insert{70} s.index.pk:alter{parts={1, 'number'}} box.commit()
box.rollback() box.space._collation:insert{300, 'num', 1, 'ICU', '', {numeric_collation='on'}} fresh(nil, {{2, 'string', collation='num'}}) s:insert{1, 'a10'} s:insert{2, 'a9'} return s.index[1]:select()
sorted'unicode'
sorted'unicode_ci'
sorted'unicode_de__phonebook_s1'
sorted'unicode_es__traditional_s2'
sorted'unicode_sv_s3'
sorted'unicode_sv__reformed_s3'
sorted'unicode_cs_s1'
sorted'unicode_tr_s1'
sorted'unicode_ky_s1'
sorted'unicode_da_s3'
sorted'unicode_nb_s1'
sorted'unicode_zh__pinyin_s1'
]==]
