-- Login sessions that end after a time without use.
local digest = require('digest')
local fiber = require('fiber')
local log = require('log')

box.cfg({listen = os.getenv('SESSIONS_LISTEN') or '127.0.0.1:3302'})

local API = {'sessions.open', 'sessions.get', 'sessions.set', 'sessions.close', 'sessions.close_all'}
local DEFAULT_TTL_SECONDS = 30 * 60
local SWEEP_SECONDS, SWEEP_BATCH = 1, 500

box.once('sessions-schema-1', function()
    local space = box.schema.space.create('sessions', {format = {
        {'token_hash', 'string'}, -- Only the hash is stored, so a log or a backup gives no one a session.
        {'user', 'string'},
        {'expires', 'number'},
        {'ttl', 'number'},
        {'data', 'any'},
    }})
    space:create_index('primary', {type = 'HASH', parts = {'token_hash'}})
    space:create_index('user', {parts = {'user'}, unique = false})
    space:create_index('expires', {parts = {'expires'}, unique = false})

    -- Users with this role may call the API, and cannot touch the space.
    box.schema.role.create('sessions_client')
    for _, name in ipairs(API) do
        box.schema.func.create(name, {setuid = true})
        box.schema.role.grant('sessions_client', 'execute', 'function', name)
    end
end)

local space = box.space.sessions

-- Expiry is checked here, so it is exact however far behind the sweeper is.
local function find_live(token)
    local session = space:get(digest.sha256_hex(token))
    if session and session.expires > fiber.time() then return session end
end

local function delete_all(found)
    box.atomic(function()
        for _, session in ipairs(found) do space:delete(session.token_hash) end
    end)
    return #found
end

sessions = {}

--- Starts a session that lasts until it has gone unused for `ttl` seconds, and returns its secret token.
function sessions.open(user, data, ttl)
    local token = digest.base64_encode(digest.urandom(24), {urlsafe = true})
    ttl = tonumber(ttl) or DEFAULT_TTL_SECONDS
    space:insert({digest.sha256_hex(token), user, fiber.time() + ttl, ttl, data == nil and {} or data})
    return token
end

--- The session's user and data, or nil. It counts as use.
function sessions.get(token)
    local session = find_live(token)
    if not session then return nil end
    -- Renewing on every read would make each one a write, so a session may end up to a tenth early.
    local expires = fiber.time() + session.ttl
    if expires - session.expires > session.ttl / 10 then
        space:update(session.token_hash, {{'=', 'expires', expires}})
    end
    return {user = session.user, data = session.data}
end

--- Replaces the session's data. Returns false if there is no such session.
function sessions.set(token, data)
    local session = find_live(token)
    if not session then return false end
    space:update(session.token_hash, {{'=', 'data', data}, {'=', 'expires', fiber.time() + session.ttl}})
    return true
end

function sessions.close(token)
    return space:delete(digest.sha256_hex(token)) ~= nil
end

--- Logs a user out everywhere, and returns the number of sessions that ended.
function sessions.close_all(user)
    -- Without this check, a missing name would be an empty key, which matches every session.
    assert(type(user) == 'string', 'user must be a string')
    return delete_all(space.index.user:select(user))
end

-- Small transactions keep requests flowing while many sessions expire at once.
local function sweep()
    repeat
        local expired = space.index.expires:select(fiber.time(), {iterator = 'LE', limit = SWEEP_BATCH})
    until delete_all(expired) < SWEEP_BATCH
end

fiber.create(function()
    fiber.name('session sweeper')
    while true do
        box.ctl.wait_rw()
        local ok, problem = pcall(sweep)
        if not ok then log.error('cannot delete expired sessions: %s', tostring(problem)) end
        fiber.sleep(SWEEP_SECONDS)
    end
end)
