local t = require('prelude')
local fiber, fio = require('fiber'), require('fio')

local SQL = ({
    pg = {
        id = 'SELECT pg_backend_pid() AS v',
        -- The server looks at its socket only when the statement ends.
        endless = 'SELECT pg_sleep(1000)',
        sessions = "SELECT count(*) AS v FROM pg_stat_activity WHERE pid = %d AND query LIKE '%s%%'",
        kill = 'SELECT pg_terminate_backend(%d)',
        echo = 'SELECT $1 AS v',
    },
    mysql = {
        id = 'SELECT CONNECTION_ID() AS v',
        endless = 'SELECT BENCHMARK(1000000000000, MD5(RAND()))',
        sessions = "SELECT count(*) AS v FROM information_schema.processlist "
            .. "WHERE id = %d AND IFNULL(info, '') LIKE '%s%%'",
        kill = 'KILL %d',
        echo = 'SELECT ? AS v',
    },
})[t.kind]

local function count_sockets()
    local count = 0
    for _, name in ipairs(fio.listdir('/proc/self/fd')) do
        if (fio.readlink('/proc/self/fd/' .. name) or ''):startswith('socket:') then count = count + 1 end
    end
    return count
end

local admin = t.connect()
admin:execute('DROP TABLE IF EXISTS items; CREATE TABLE items (id int PRIMARY KEY)')
local idle_sockets = count_sockets()

local function has_session(id, statement) return t.value(admin, SQL.sessions:format(id, statement or '')) == 1 end
local function count_items() return t.value(admin, 'SELECT count(*) AS v FROM items') end

local function expect_gone(id)
    t.wait(function() return not has_session(id) and count_sockets() == idle_sockets end)
    t.same(count_items(), 0)
end

-- Leaves a fiber in a statement that does not end, in a transaction that has written a row.
local function get_stuck(conn)
    local id = t.value(conn, SQL.id)
    conn:begin()
    conn:execute('INSERT INTO items VALUES (1)')
    local worker = t.spawn(conn.execute, conn, SQL.endless)
    t.wait(function() return has_session(id, SQL.endless:sub(1, 15)) end)
    return worker, id
end

local function joined(worker)
    local ok, result = worker:join()
    if not ok then error(result, 0) end
    return result
end

local cases = {}

cases['gives a set of rows for each statement that has any'] = function()
    t.same({admin:execute('SELECT 1 AS a, NULL AS b; INSERT INTO items VALUES (1); SELECT id FROM items WHERE id = 2')},
        {{{{a = 1}}, {}}, true})
    t.same(t.connect({keep_null = true}):execute('SELECT NULL AS b'), {{{b = box.NULL}}})
    t.fails('nowhere', admin.execute, admin, 'SELECT 1; SELECT * FROM nowhere')
    t.same(admin:ping(), true)
end

cases['commits and rolls back'] = function()
    local conn = t.connect()
    t.same({conn:begin(), conn:execute('INSERT INTO items VALUES (1)'), conn:rollback(), count_items()},
        {true, {}, true, 0})
    conn:begin()
    conn:execute('INSERT INTO items VALUES (1)')
    t.same({count_items(), conn:commit(), count_items(), conn:close(), conn:ping()}, {0, true, 1, true, false})
    t.fails('Connection is not usable', conn.execute, conn, 'SELECT 1')
end

cases['binds parameters as data'] = function()
    local hostile = [['); DROP TABLE items; -- \' ? $1 é😀]]
    t.same(t.value(admin, SQL.echo, hostile), hostile)
    t.same({t.value(admin, SQL.echo, ''), t.value(admin, SQL.echo, nil), t.value(admin, SQL.echo, box.NULL)}, {''})
    t.fails('parameter 1 is a table value', admin.execute, admin, SQL.echo, {})
    t.fails('2', admin.execute, admin, SQL.echo .. ', ' .. (t.kind == 'pg' and '$2' or '?'), 1)
    t.same(count_items(), 0)
end

cases['lets fibers share a connection in turn'] = function()
    local workers = {}
    for n = 1, 20 do workers[n] = t.spawn(t.value, admin, SQL.echo, 'n' .. n) end
    for n, worker in ipairs(workers) do t.same(joined(worker), 'n' .. n) end
end

cases['ends the statement and the transaction of a cancelled fiber'] = function()
    local conn = t.connect()
    local worker, id = get_stuck(conn)
    local waiter, impatient = t.spawn(conn.execute, conn, 'SELECT 1'), t.spawn(conn.execute, conn, 'SELECT 1')
    fiber.yield()
    impatient:cancel()
    t.fails('fiber is cancelled', joined, impatient)
    assert(has_session(id, SQL.endless:sub(1, 15)))
    worker:cancel()
    t.fails('fiber is cancelled', joined, worker)
    t.fails('Connection is broken', joined, waiter)
    expect_gone(id)
    t.same({conn:ping(), conn:close()}, {false, true})
end

cases['lets a cancelled fiber roll back'] = function()
    local conn = t.connect()
    conn:execute('BEGIN; INSERT INTO items VALUES (1)')
    joined(t.spawn(function()
        pcall(fiber.self().cancel, fiber.self())
        t.fails('fiber is cancelled', conn.commit, conn)
        conn:rollback()
    end))
    t.same(t.value(conn, 'SELECT count(*) AS v FROM items'), 0)
end

cases['gives up after the timeout'] = function()
    local conn, id
    -- On a loaded machine the timeout may strike before the statement that it is meant for.
    t.wait(function()
        return pcall(function()
            conn = t.connect({timeout = 0.3})
            id = t.value(conn, SQL.id)
        end)
    end)
    t.fails('did not answer within 0.3 s', conn.execute, conn, SQL.endless)
    t.fails('Connection is broken', conn.execute, conn, 'SELECT 1')
    expect_gone(id)
end

cases['reports a connection lost in a statement, and outlives one lost while idle'] = function()
    local worker, id = get_stuck(t.connect())
    admin:execute(SQL.kill:format(id))
    t.same(worker:join(), false)
    expect_gone(id)

    local conn = t.connect()
    id = t.value(conn, SQL.id)
    admin:execute(SQL.kill:format(id))
    expect_gone(id)
    t.fails('Connection is broken', conn.execute, conn, 'SELECT 1')
end

cases['closes a connection that Lua collects'] = function()
    local id = joined(t.spawn(function()
        local conn = t.connect()
        conn:execute('BEGIN; INSERT INTO items VALUES (1)')
        return t.value(conn, SQL.id)
    end))
    collectgarbage()
    expect_gone(id)
end

cases['refuses bad options, and never shows a password'] = function()
    local failure = t.fails('ann', t.connect, {password = 'not-the-password'})
    assert(not failure:find('not-the', 1, true))
    t.fails('ann', t.driver.pool_create, t.options({password = 'wrong', size = 2}))
    t.fails('ENOENT', t.connect, {host = fio.abspath('nothing'), port = 1})
    t.fails("'port' must be", t.connect, {host = fio.abspath('nothing'), port = 'x'})
    t.fails("'user' must be without zero bytes", t.connect, {user = 'ann\0database\0other'})
    t.fails("'size' must be", t.driver.pool_create, t.options({size = 0}))
    t.same(count_sockets(), idle_sockets)
    local yaml = require('yaml').new()
    yaml.cfg({encode_use_tostring = true})
    assert(not yaml.encode(t.driver.pool_create(t.options()):get()):find('p@ss', 1, true))
end

cases['gives up on a server that is silent or talks nonsense'] = function()
    local reply = ''
    require('socket').tcp_server('unix/', '.s.PGSQL.1', function(peer)
        peer:write(reply)
        if reply == '' then peer:read(1e6) end
    end)
    local address = {host = t.kind == 'pg' and fio.cwd() or fio.abspath('.s.PGSQL.1'), port = 1, timeout = 0.05}
    t.fails('did not answer', t.connect, address)
    address.timeout = nil
    for _, nonsense in ipairs({'HTTP/1.1 400\r\n\r\n', '\1\0\0\0\10', 'R\0\0\0\8\0\0\0\99', 'D\0\0\0\6\127\127'}) do
        reply = nonsense
        t.fails('', t.connect, address)
    end
    t.wait(function() return count_sockets() == idle_sockets + 1 end)
    os.exit(0)
end

cases['a pool lends each connection to one user, and rolls back what is put back'] = function()
    local pool = t.driver.pool_create(t.options({size = 2}))
    local first, second = pool:get(), pool:get()
    local id = t.value(first, SQL.id)
    t.same(pool:get({timeout = 0.01}), nil)
    local waiter = t.spawn(pool.get, pool)
    pool:put(first)
    t.same(t.value(joined(waiter), SQL.id), id)
    t.fails('Connection is not usable', first.execute, first, 'SELECT 1')

    second:execute('BEGIN; INSERT INTO items VALUES (1)')
    pool:put(second)
    -- This waits for as long as the other transaction is open.
    admin:execute('INSERT INTO items VALUES (1)')
    t.fails('Trying to put connection', pool.put, pool, admin)
end

cases['a pool gets back the slot of a cancelled, lost or collected connection'] = function()
    local pool = t.driver.pool_create(t.options())
    local conn = pool:get()
    local worker, id = get_stuck(conn)
    worker:cancel()
    worker:join()
    expect_gone(id)
    t.same(pool.queue:count(), 1)
    pool:put(conn)
    t.same({pool.queue:count(), pool.usable}, {1, true})

    conn = pool:get()
    id = t.value(conn, SQL.id)
    conn:close()
    admin:execute(SQL.kill:format(id))
    expect_gone(id)

    worker = t.spawn(pool.get, pool)
    fiber.yield()
    worker:cancel()
    t.fails('fiber is cancelled', joined, worker)

    joined(t.spawn(function() pool:get():execute('BEGIN; INSERT INTO items VALUES (1)') end))
    worker = t.spawn(pool.get, pool)
    fiber.yield()
    collectgarbage()
    t.same(t.value(joined(worker), 'SELECT count(*) AS v FROM items'), 0)
end

cases['a closed pool turns its waiters away, and closes what comes back'] = function()
    local pool = t.driver.pool_create(t.options())
    local conn, waiter = pool:get(), t.spawn(pool.get, pool)
    local id = t.value(conn, SQL.id)
    t.same(pool:close(), true)
    t.fails('Pool is not usable', joined, waiter)
    t.same(conn:ping(), true)
    pool:put(conn)
    expect_gone(id)
end

cases['box.net.sql has the classic methods'] = function()
    local o = t.options()
    local function connect(name, ...)
        return box.net.sql.connect(name, o.host, o.port, o.user, o.password, o.db, ...)
    end
    local db = connect(t.kind == 'pg' and 'postgresql' or 'mysql', nil, {'INSERT INTO items VALUES (?)', 1})
    t.same(db:select([[SELECT id, '?' AS mark, ? AS text /* ? */ FROM items WHERE id = ?]], "it's", 1),
        {{id = 1, mark = '?', text = "it's"}})
    t.same({db:execute('INSERT INTO items VALUES (2), (3)')}, {{}, 2, t.kind == 'pg' and 'INSERT 0 2' or nil})
    t.same({db:single('SELECT id FROM items WHERE id = 2'), db:perform('SELECT * FROM items'), db:ping()},
        {{id = 2}, 3, true})
    t.fails('multiple rows', db.single, db, 'SELECT * FROM items')
    t.same(db:single('SELECT 1 AS ' .. db:quote_ident('a"`b')), {['a"`b'] = 1})
    t.same({db:begin_work(), db:perform('DELETE FROM items'), db:rollback(), count_items()}, {0, 3, 0, 3})
    t.same({db:txn(function() db:perform('DELETE FROM items') error('no', 0) end)}, {false, 'no'})
    t.same({db:commit(), count_items()}, {0, 3})
    t.same({db:txn(function(inner) inner:perform('DELETE FROM items') end), count_items()}, {true, 0})

    box.cfg({log_level = 1, feedback_enabled = false})
    local rows, count, failure = connect(t.kind, {raise = false}):execute('SELECT * FROM nowhere')
    t.same({rows, count, failure:match('nowhere')}, {{}, -1, 'nowhere'})
    t.same((connect(t.kind, {raise = false}, {'nonsense'})), nil)
    t.fails("Unknown driver 'oracle'", connect, 'oracle')
    os.exit(0)
end

cases[arg[1]]()
