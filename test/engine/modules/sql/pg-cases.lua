local t = require('prelude')
local decimal, uuid = require('decimal'), require('uuid')

local conn = t.connect()
local function value(expression, ...) return t.value(conn, 'SELECT ' .. expression .. ' AS v', ...) end

local ALL_BYTES = ''
for byte = 0, 255 do ALL_BYTES = ALL_BYTES .. string.char(byte) end

local cases = {}

cases['reads and binds numbers exactly'] = function()
    for _, number in ipairs({0, -5, 99999999999999, 9223372036854775807LL, -9223372036854775807LL - 1}) do
        t.same(value('$1::bigint', number), number)
    end
    t.same(value('$1::text', 18446744073709551615ULL), '18446744073709551615')
    t.same(value('$1::text', 2 ^ 62), '4611686018427387904')
    t.same(value('$1::float8', 0.1 + 0.2), '0.30000000000000004')
    for _, text in ipairs({'10.50', '-0.1', '100000000000000', ('9'):rep(38), '0.' .. ('1'):rep(38)}) do
        t.same({value(text .. '::numeric'), value('$1', decimal.new(text))}, {decimal.new(text), decimal.new(text)})
    end
    local zeros = ('0'):rep(38)
    for _, text in ipairs({('9'):rep(39), '1.' .. ('1'):rep(38), '0.' .. zeros .. '1', '1' .. zeros:rep(10)}) do
        t.same(value('$1::numeric', text), text)
    end
    t.same({value('12::numeric'), value("'NaN'::numeric"), value('$1', -math.huge)}, {12, 0 / 0, -math.huge})
end

cases['reads and binds bytes exactly'] = function()
    conn:execute('CREATE DOMAIN pg_temp.blob AS bytea; CREATE TEMP TABLE files (a bytea, b pg_temp.blob, c text)')
    for _, form in ipairs({'hex', 'escape'}) do
        conn:execute('SET bytea_output = ' .. form)
        for _, bytes in ipairs({ALL_BYTES, '', [[\x41]], [[a\\b\001]], 'é'}) do
            t.same(conn:execute('INSERT INTO files VALUES ($1, $2) RETURNING a, b', bytes, bytes),
                {{{a = bytes, b = bytes}}})
            t.same(value('$1::bytea', bytes), bytes)
            t.same(conn:execute('SELECT $1::bytea AS a, to_json($2) AS b', bytes, 'x'), {{{a = bytes, b = '"x"'}}})
        end
    end
    t.fails('invalid byte sequence', conn.execute, conn, 'INSERT INTO files (c) VALUES ($1)', 'a\255')
    t.fails('invalid byte sequence', conn.execute, conn, 'INSERT INTO files (c) VALUES ($1)', 'a\0b')
    t.fails('must be UTF-8', conn.execute, conn, "SELECT '\255'")
    t.fails('without zero bytes', conn.execute, conn, 'DELETE FROM files\0 WHERE false')
    t.fails('client_encoding', conn.execute, conn, "SET client_encoding = 'LATIN1'; SELECT chr(233)")
end

cases['takes and gives other types as text'] = function()
    conn:execute('CREATE TEMP TABLE events (at timestamp, body json, tags int[], id uuid, seen bool)')
    local id = uuid.new()
    local row = {at = '2020-02-29 12:00:00.000001', body = '{"n":  9007199254740993}', tags = '{1,2}'}
    row.id, row.seen = id:str(), false
    local insert = 'INSERT INTO events VALUES ($1, $2, $3, $4, $5) RETURNING *'
    t.same(conn:execute(insert, row.at, row.body, row.tags, id, false), {{row}})
    t.same(value(conn:quote([[a'\b]])), [[a'\b]])
end

cases['keeps a transaction whole while it asks for the types of parameters'] = function()
    conn:execute('BEGIN; CREATE TEMP TABLE kept (id int)')
    t.same({value('$1 IS NULL', 'a'), value('concat($1, $2)', 'a', 'b'), value('$1', 'c')}, {false, 'ab', 'c'})
    t.same({conn:active(), conn:commit(), conn:active(), conn:execute('TABLE kept')[1]}, {true, true, false, {}})
    conn:begin()
    t.fails('ERROR:  relation "nowhere" does not exist', conn.execute, conn, 'SELECT $1 FROM nowhere', 'a')
    t.fails('transaction is aborted', conn.execute, conn, 'SELECT $1', 'a')
    t.same(conn:active(), true)
end

cases['refuses COPY and goes on'] = function()
    conn:execute('CREATE TEMP TABLE copied AS SELECT 1 AS id')
    t.fails('not supported', conn.execute, conn, 'COPY copied FROM STDIN')
    t.fails('not supported', conn.execute, conn, 'COPY copied FROM STDIN', 1)
    t.fails('not supported', conn.execute, conn, 'COPY copied TO STDOUT')
    t.same({conn:execute(''), value('1')}, {{}, 1})
end

cases['reads both forms of conn_string, and repeats none of a bad one'] = function()
    local o = t.options()
    local function escaped(text) return (text:gsub('%W', function(char) return '%' .. char:hex() end)) end
    for _, text in ipairs({
        ([[host=%s user = ann password='%s' dbname=postgres application_name=a\ b]])
            :format(o.host, o.password:gsub("['\\]", '\\%0')),
        ('postgresql://ann:%s@/postgres?host=%s&application_name=a%%20b'):format(escaped(o.password), o.host),
        ('postgres://ann:%s@%s:5432/postgres?application_name=a%%20b'):format(escaped(o.password), escaped(o.host)),
    }) do
        conn = t.driver:connect({conn_string = text})
        t.same(value("current_setting('application_name')"), 'a b')
    end
    for _, text in ipairs({
        "password='secret", 'password=my secret=1', 'postgres://ann:1/secret@%2Fnowhere', 'postgres://a:secret%@/',
    }) do
        assert(not t.fails('conn_string', t.driver.connect, {conn_string = text}):find('secret'))
    end
end

cases['a pool resets the settings of a connection'] = function()
    local pool = t.driver.pool_create(t.options())
    conn = pool:get()
    conn:execute("SET application_name = 'dirty'")
    pool:put(conn)
    conn = pool:get()
    t.same(value("current_setting('application_name')"), '')
end

cases['refuses a result that would fill the memory'] = function()
    t.fails('too large for memory', conn.execute, conn, "SELECT repeat('x', 10000) FROM generate_series(1, 100000)")
end

cases[arg[1]]()
