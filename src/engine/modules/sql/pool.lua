-- A fixed number of slots. `queue` holds the free ones, each an idle link or EMPTY.
local import = ...
local connection = import('sql/connection')
local host = import('sql/link.host')
local fiber = require('fiber')

local EMPTY = true

local hidden = setmetatable({}, {__mode = 'k'})

local function state_of(pool)
    return hidden[pool] or error('Use pool:method(...) instead of pool.method(...)', 0)
end

local function discard(slot)
    if slot ~= EMPTY then host.close(slot) end
    return EMPTY
end

-- Never yields. Closing a link is what ends its transaction, whose locks must not wait for the next user.
local function free_slot(pool, slot)
    if slot ~= EMPTY and (host.end_reason(slot) or host.in_transaction(slot)) then slot = discard(slot) end
    if pool.queue:put(slot, 0) then return end
    -- The pool is closed, or something else has filled its queue.
    discard(slot)
    pool.usable = false
end

-- The loan of a link. It ends once: by `finish`, or when Lua collects it with its connection.
local function new_lease(pool, state, link)
    local is_over = false
    local lease = {guard = newproxy(true)}
    function lease.finish()
        if is_over then return end
        is_over = true
        free_slot(pool, link)
    end
    getmetatable(lease.guard).__gc = function()
        if is_over then return end
        -- The link is collected along with the lease, which closes it.
        link = EMPTY
        -- A collection may come in the middle of another fiber's `queue:get`, which would then miss the slot.
        if state.takers == 0 then lease.finish() else fiber.new(lease.finish) end
    end
    return lease
end

-- The slot's link made as good as new, or else a new one.
local function renew(state, slot)
    if slot ~= EMPTY then
        if pcall(state.driver.reset_link, slot, state.options) then return slot end
        host.close(slot)
        fiber.testcancel()
    end
    return connection.open_link(state.driver, state.options)
end

local methods = {}

function methods:get(options)
    local state, timeout = state_of(self), options and options.timeout
    if not self.usable then error('Pool is not usable', 2) end
    state.takers = state.takers + 1
    local is_taken, slot = pcall(self.queue.get, self.queue, timeout)
    state.takers = state.takers - 1
    if not is_taken then error(slot, 0) end
    if not self.usable then
        discard(slot or EMPTY)
        error('Pool is not usable', 2)
    end
    if slot == nil then return nil end

    local is_ready, link = pcall(renew, state, slot)
    if not is_ready then
        free_slot(self, EMPTY)
        error(link, 0)
    end
    local conn = connection.new(state.driver.class, link, state.options, new_lease(self, state, link))
    conn.pool = self
    return conn
end

function methods:put(conn)
    local state = state_of(self)
    if not conn.usable and state.driver.allows_second_put then return end
    if conn.usable and conn.pool ~= self then
        error(('Trying to put connection from pool %s to pool %s'):format(conn.pool, self), 2)
    end
    connection.methods.close(conn)
end

-- A connection that is in use is closed when it is put back.
function methods:close()
    state_of(self)
    self.usable = false
    while not self.queue:is_empty() do discard(self.queue:get(0)) end
    self.queue:close()
    return true
end

local Pool = {__index = methods}

function Pool:__serialize()
    return {host = self.host, port = self.port, user = self.user, db = self.db, size = self.size, usable = self.usable}
end

return function(driver, options)
    local pool = setmetatable({usable = true, queue = fiber.channel(options.size), pass = options.password}, Pool)
    for _, name in ipairs({'host', 'port', 'user', 'db', 'size'}) do pool[name] = options[name] end
    hidden[pool] = {driver = driver, options = options, takers = 0}
    for _ = 1, options.size do
        local ok, link = pcall(connection.open_link, driver, options)
        if not ok then
            pool:close()
            error(link, 0)
        end
        pool.queue:put(link)
    end
    return pool
end
