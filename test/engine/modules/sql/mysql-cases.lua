local t = require('prelude')
local decimal = require('decimal')

local conn = t.connect()

local ALL_BYTES = ''
for byte = 0, 255 do ALL_BYTES = ALL_BYTES .. string.char(byte) end

-- A statement with parameters is answered in another protocol, so each value is read both ways.
local function round_trip(column_type, given, expected)
    conn:execute(('CREATE OR REPLACE TEMPORARY TABLE cell (v %s)'):format(column_type))
    conn:execute('INSERT INTO cell VALUES (?)', given)
    if expected == nil then expected = given end
    t.same({t.value(conn, 'SELECT v FROM cell'), t.value(conn, 'SELECT v FROM cell WHERE ?', true)},
        {expected, expected})
end

local cases = {}

cases['reads and binds numbers exactly'] = function()
    for _, number in ipairs({0, -5, 99999999999999, 9223372036854775807LL, -9223372036854775807LL - 1}) do
        round_trip('bigint', number)
    end
    round_trip('bigint unsigned', 18446744073709551615ULL)
    round_trip('bigint', 9007199254740993LL)
    t.same(conn:execute('SELECT v FROM cell WHERE v = ? OR v = ?', 9007199254740992LL, 2 ^ 53), {{}})
    round_trip('int unsigned', 4294967295)
    round_trip('double', 0.1 + 0.2)
    round_trip('float', 0.1)
    round_trip('boolean', false, 0)
    round_trip('decimal(65, 30)', ('9'):rep(35) .. '.' .. ('1'):rep(30))
    round_trip('decimal(38, 2)', decimal.new(('9'):rep(36) .. '.10'), ('9'):rep(36) .. '.10')
end

cases['reads and binds bytes exactly'] = function()
    for _, bytes in ipairs({ALL_BYTES, '', 'é', ALL_BYTES:rep(1000)}) do round_trip('longblob', bytes) end
    round_trip('bit(16)', 258, '\1\2')
    round_trip('text', 'é😀')
    t.same(conn:execute("SELECT CHAR_LENGTH('é😀') AS `é`, CHAR_LENGTH(?) AS b", 'é😀'), {{{['é'] = 2, b = 2}}})
end

cases['quotes any bytes, in either mode'] = function()
    for _, mode in ipairs({'', 'NO_BACKSLASH_ESCAPES'}) do
        conn:execute(("SET sql_mode = '%s', NAMES utf8mb4"):format(mode))
        t.same(t.value(conn, "SELECT _binary '" .. conn:quote(ALL_BYTES) .. "' AS v"), ALL_BYTES)
    end
    conn:execute('SET NAMES gbk')
    conn:ping()
    t.fails('cannot quote in gbk', conn.quote, conn, "\191'")
end

cases['takes and gives other types as text'] = function()
    round_trip('datetime(6)', '2020-02-29 12:00:00.000001')
    round_trip('datetime(3)', '2020-02-29 00:00:00.000')
    round_trip('datetime', '0000-00-00 00:00:00')
    round_trip('date', '0001-02-03')
    round_trip('time(2)', '-838:59:58.50')
    round_trip('year', '2020')
    round_trip('json', '{"n":  9007199254740993}')
    round_trip("enum('a', 'b')", 'b')
end

cases['gives rows as arrays on request'] = function()
    t.same(t.connect({use_numeric_result = true}):execute("SELECT 1.5 AS a, NULL AS b, 'x' AS a"), {{
        rows = {{'1.5', nil, 'x'}},
        metadata = {{name = 'a', type = 'newdecimal'}, {name = 'b', type = 'null'}, {name = 'a', type = 'var_string'}},
    }})
end

cases['gives every set of a procedure, and keeps no prepared statement'] = function()
    conn:execute('CREATE OR REPLACE PROCEDURE two(n int) BEGIN SELECT n AS a; SELECT n + 1 AS b; END')
    t.same(conn:execute('CALL two(?)', 1), {{{a = 1}}, {{b = 2}}})
    t.fails('more than 1 row', conn.execute, conn, 'SELECT (SELECT ? UNION SELECT 2)', 1)
    t.same(conn:execute("SHOW STATUS LIKE 'Com_stmt_close'")[1][1].Value, '2')
end

cases['reset and a pool start a session afresh'] = function()
    local o = t.options()
    conn:execute('SET @dirty = 1, NAMES latin1')
    conn:reset(o.user, o.password, 'mysql')
    t.same(conn:execute("SELECT @dirty AS a, DATABASE() AS b, CHAR_LENGTH('é') AS `é`"), {{{b = 'mysql', ['é'] = 1}}})
    t.fails('Access denied', conn.reset, conn, o.user, 'wrong', o.db)
    t.same(conn:ping(), false)

    local pool = t.driver.pool_create(o)
    conn = pool:get()
    conn:execute('SET @dirty = 1; USE mysql')
    pool:put(conn)
    t.same(pool:get():execute('SELECT @dirty AS a, DATABASE() AS b'), {{{b = 'shop'}}})
end

cases['sends the server no local file'] = function()
    require('fio').copyfile(arg[0], 'secret.txt')
    conn:execute('CREATE TEMPORARY TABLE stolen (line text)')
    t.fails('local infile capability', conn.execute, conn, "LOAD DATA LOCAL INFILE 'secret.txt' INTO TABLE stolen")
    t.same(conn:execute('SELECT * FROM stolen'), {{}})
end

cases['refuses a result that would fill the memory'] = function()
    t.fails('too large for memory', conn.execute, conn, 'SELECT seq, seq, seq, seq, seq, seq FROM seq_1_to_100000000')
end

cases[arg[1]]()
