-- What the connections of both drivers share: a link to the server, and a lock that lets one fiber at a time use it.
-- `usable` and `queue` have the public modules' names, since applications look at them.
local import = ...
local host = import('sql/link.host')
local fiber = require('fiber')

local connection = {}

-- Gives an open link, or raises and leaves nothing open.
function connection.open_link(driver, options)
    local link = driver.new_link(options)
    local ok, failure = pcall(host.open, link, options.timeout)
    if ok then return link end
    host.close(link)
    error(failure, 0)
end

local hidden = setmetatable({}, {__mode = 'k'})

-- What printing a connection must not show: its `link`, its `options`, and the `lease` of a pooled one.
function connection.state(conn)
    return hidden[conn] or error('Use conn:method(...) instead of conn.method(...)', 0)
end

function connection.new(class, link, options, lease)
    local conn = setmetatable({usable = true, queue = fiber.channel(1)}, class)
    conn.queue:put(true)
    hidden[conn] = {link = link, options = options, lease = lease}
    return conn
end

local function unlock(conn, state, ok, ...)
    -- A pool need not wait for a dead link to be put back: its fiber may have ended with the error.
    if state.lease and host.end_reason(state.link) then state.lease.finish() end
    conn.queue:put(true)
    if not ok then error((...), 0) end
    return ...
end

-- Calls `use(state, ...)` once the connection is free.
local function with_lock(conn, use, ...)
    local state = connection.state(conn)
    if conn.usable then
        conn.queue:get()
        if conn.usable then return unlock(conn, state, pcall(use, state, ...)) end
        conn.queue:put(true)
    end
    error('Connection is not usable', 0)
end

local function if_unbroken(state, use, ...)
    local reason = host.end_reason(state.link)
    if reason then error('Connection is broken: ' .. reason, 0) end
    return use(state.link, ...)
end

-- Calls `use(link, ...)` once the connection is free, and raises if it is closed or broken.
function connection.use(conn, use, ...)
    return with_lock(conn, if_unbroken, use, ...)
end

-- Gives a list of {rows, metadata, count, status}, one for each statement.
function connection.run(conn, by_position, sql, ...)
    local options = connection.state(conn).options
    if type(sql) ~= 'string' then error('the statement must be a string', 0) end
    return connection.use(conn, host.execute, options.timeout, options.keep_null, by_position, sql, ...)
end

local methods = {}

function methods:execute(sql, ...)
    -- The public mysql module names the fields of a statement with parameters, whatever the option says.
    local by_position = connection.state(self).options.use_numeric_result and select('#', ...) == 0
    local sets = {}
    for _, result in ipairs(connection.run(self, by_position, sql, ...)) do
        if result.rows then
            sets[#sets + 1] = by_position and {rows = result.rows, metadata = result.metadata} or result.rows
        end
    end
    return sets, true
end

for name, sql in pairs({begin = 'BEGIN', commit = 'COMMIT', rollback = 'ROLLBACK'}) do
    methods[name] = function(self) return self:execute(sql) ~= nil end
end

function methods:ping()
    return (pcall(connection.run, self, false, 'SELECT 1'))
end

function methods:quote(value)
    return connection.use(self, host.quote, value)
end

function methods:close()
    with_lock(self, function(state)
        self.usable = false
        local lease = state.lease
        state.lease = nil
        if lease then lease.finish() else host.close(state.link) end
    end)
    return true
end

connection.methods = methods

-- A metatable with the shared methods and a driver's own.
function connection.class(own)
    for name, method in pairs(methods) do own[name] = own[name] or method end
    return {__index = own}
end

return connection
