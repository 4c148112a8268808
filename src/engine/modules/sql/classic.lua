-- box.net.sql, as Tarantool 1.5 had it.
local import = ...
local connection = import('sql/connection')
local host = import('sql/link.host')

local DRIVERS = {mysql = 'mysql', pg = 'pg', postgresql = 'pg'}

local methods = {ping = connection.methods.ping, quote = connection.methods.quote, close = connection.methods.close}

-- Gives the rows of all statements as one list, how many rows they touched, and PostgreSQL's status of the last.
local function run(conn, sql, ...)
    local number_marks = import('sql/' .. DRIVERS[conn.driver] .. '/driver').number_marks
    if number_marks and type(sql) == 'string' and select('#', ...) > 0 then sql = number_marks(sql) end
    local rows, count, status = {}, 0, nil
    for _, result in ipairs(connection.run(conn, false, sql, ...)) do
        for _, row in ipairs(result.rows or {}) do rows[#rows + 1] = row end
        count, status = count + result.count, result.status
    end
    if status then return rows, count, status end
    return rows, count
end

local function report(ok, ...)
    if ok then return ... end
    return {}, -1, ...
end

function methods:execute(...)
    connection.state(self)
    if self.raise then return run(self, ...) end
    return report(pcall(run, self, ...))
end

function methods:select(...)
    return (self:execute(...))
end

function methods:single(...)
    local rows = self:execute(...)
    if #rows > 1 then error('SQL request returned multiple rows', 2) end
    return rows[1]
end

function methods:perform(...)
    local _, count = self:execute(...)
    return count
end

for name, sql in pairs({begin_work = 'BEGIN', commit = 'COMMIT', rollback = 'ROLLBACK'}) do
    methods[name] = function(self) return self:perform(sql) end
end

function methods:quote_ident(name)
    return connection.use(self, host.quote_name, name)
end

-- Commits what `body` does and returns true, or rolls it back and returns false and the error.
function methods:txn(body)
    run(self, 'BEGIN')
    local raise = self.raise
    self.raise = true
    local ok, failure = pcall(function()
        body(self)
        local _, _, status = run(self, 'COMMIT')
        if status == 'ROLLBACK' then error('the transaction was rolled back, as a statement in it failed', 0) end
    end)
    self.raise = raise
    if ok then return true end
    -- If even this fails, only closing ends the transaction.
    if not pcall(run, self, 'ROLLBACK') then host.close(connection.state(self).link) end
    return false, failure
end

local Classic = {__index = methods}

local function open(name, given, statements)
    local driver = import('sql/' .. DRIVERS[name] .. '/driver')
    local options = driver.adjust_options(import('sql/options')(given))
    local link = connection.open_link(driver, options)
    local conn = connection.new(Classic, link, options)
    conn.driver, conn.host, conn.port, conn.user, conn.db = name, given.host, given.port, given.user, given.db
    local ok, failure = pcall(function()
        for _, statement in ipairs(statements) do run(conn, unpack(statement, 1, table.maxn(statement))) end
    end)
    if ok then return conn end
    host.close(link)
    error(failure, 0)
end

local sql = {}

-- After the settings come statements to run first, each as {sql, parameters...}.
function sql.connect(name, address, port, user, password, db, settings, ...)
    if type(name) == 'table' then name = name.driver end
    if DRIVERS[name] == nil then error(("Unknown driver '%s'"):format(name), 2) end
    if address == nil then
        error(("Usage: box.net.sql.connect('%s', host, port, user, password, db, ...)"):format(name), 2)
    end
    settings = type(settings) == 'table' and settings or {}
    local given = {host = address, port = port, user = user, password = password, db = db}
    given.timeout, given.keep_null = settings.timeout, settings.keep_null
    local raise = settings.raise ~= false
    local ok, conn = pcall(open, name, given, {...})
    if not ok and raise then error(conn, 0) end
    if not ok then return nil, conn end
    conn.raise = raise
    return conn
end

return {sql = sql}
