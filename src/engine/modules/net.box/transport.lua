-- The life of a connection: a fiber dials, logs in, keeps the schema current and, if asked to, dials again.
local import = ...
local errno = require('errno')
local fiber = require('fiber')
local socket = require('socket')
local future = import('net.box/future')
local link = import('net.box/link')
local wire = import('net.box/wire.host')

local KEY, TYPE = wire.KEY, wire.TYPE
local GREETING_BYTES, DEFAULT_CONNECT_SECONDS = 128, 10
local VSPACE_ID, VINDEX_ID, VCOLLATION_ID = 281, 289, 277
local FINAL_STATES = {closed = true, error = true}

local methods = {}
local metatable = {__index = methods}

local function set_state(self, state, problem)
    if FINAL_STATES[self.state] then return end
    self.state, self.error = state, problem
    self.changed:broadcast()
    self.notify('state')
end

local function request(self, ...)
    return self.link:send(future.new(nil, link.SHAPES.values), ...)
end

local function result_of(self, sent)
    local results, problem = sent:wait_result(self.connect_timeout)
    return results or error(tostring(problem), 0)
end

local function read_greeting(self, peer)
    local bytes = peer:read(GREETING_BYTES, self.connect_timeout) or error(peer:error(), 0)
    local greeting = #bytes == GREETING_BYTES and wire.greeting(bytes) or error('Invalid greeting', 0)
    if greeting.protocol == 'console' and not self.allows_console then error('Unsupported protocol: Lua console', 0) end
    return greeting
end

local function open_link(self)
    local peer = socket.tcp_connect(self.host, self.port, self.connect_timeout) or error(errno.strerror(), 0)
    local greeted, greeting = pcall(read_greeting, self, peer)
    if not greeted or FINAL_STATES[self.state] then
        peer:close()
        error(greeting, 0)
    end
    local function on_change()
        local current = self.link
        if current and current.failure then
            set_state(self, self.reconnect_after and 'error_reconnect' or 'error', current.failure)
        elseif self.state == 'active' then
            set_state(self, 'fetch_schema')
        end
    end
    self.notify('greeting', greeting)
    local protocol = greeting.protocol == 'console' and import('net.box/text-link') or link
    self.link = protocol.new(peer, on_change, self.connect_timeout)
    return greeting
end

local function log_in(self, salt)
    set_state(self, 'auth')
    if self.user == nil then return end
    local proof = {'chap-sha1', wire.scramble(self.password or '', salt)}
    result_of(self, request(self, TYPE.auth, KEY.userName, self.user, KEY.tuple, proof))
end

local function select_all(self, space_id)
    return request(self, TYPE.select, KEY.spaceId, space_id, KEY.limit, 0xffffffff,
        KEY.iterator, box.index.ALL, KEY.key, {})
end

local function fetch_schema(self)
    set_state(self, 'fetch_schema')
    local spaces, indexes, collations, version
    repeat
        result_of(self, request(self, TYPE.ping))
        version = self.link.schema_version
        local sent = {select_all(self, VSPACE_ID), select_all(self, VINDEX_ID), select_all(self, VCOLLATION_ID)}
        spaces, indexes = result_of(self, sent[1]), result_of(self, sent[2])
        -- Old servers have no view of the collations.
        collations = sent[3]:wait_result(self.connect_timeout)
    until self.link.schema_version == version
    self.notify('schema', version, spaces, indexes, collations or {})
end

local function serve(self)
    local greeting = open_link(self)
    local is_binary = greeting.protocol == 'binary'
    if is_binary then log_in(self, greeting.salt) end
    while not self.link.failure do
        if is_binary then fetch_schema(self) end
        if not self.link.failure then self.notify('ready') end
        if not self.link.failure then set_state(self, 'active') end
        while self.state == 'active' do self.changed:wait() end
    end
    error(self.link.failure, 0)
end

local function run(self)
    fiber.name(('%s:%s (net.box)'):format(self.host or '', self.port), {truncate = true})
    while not FINAL_STATES[self.state] do
        local problem = tostring(select(2, pcall(serve, self)))
        if self.link then self.link:close(problem) end
        self.link = nil
        set_state(self, self.reconnect_after and 'error_reconnect' or 'error', problem)
        if self.state == 'error_reconnect' then
            local log = require('log')
            local report = problem == self.last_reported and log.verbose or log.warn
            report('%s:%s: %s', self.host or '', self.port, problem)
            self.last_reported = problem
            self:wait_state('closed', self.reconnect_after)
        end
    end
end

function methods:close()
    set_state(self, 'closed', 'Connection closed')
    if self.link then self.link:close('Connection closed') end
end

--- `wanted` is a state, or a set of them. The wait also ends, with false, in a state that will never change.
function methods:wait_state(wanted, timeout)
    local deadline = fiber.clock() + (tonumber(timeout) or math.huge)
    while self.state ~= wanted and not (type(wanted) == 'table' and wanted[self.state]) do
        local left = deadline - fiber.clock()
        if left <= 0 or FINAL_STATES[self.state] then return false end
        self.changed:wait(left < math.huge and left or nil)
        fiber.testcancel()
    end
    return true
end

--- `notify(event, ...)` hears of 'state', 'greeting', 'schema' and 'ready'.
return function(host, port, password, options, notify)
    local reconnect_after = options.reconnect_after
    local self = setmetatable({
        host = host, port = port, user = options.user, password = password, notify = notify, state = 'initial',
        connect_timeout = options.connect_timeout or DEFAULT_CONNECT_SECONDS,
        reconnect_after = reconnect_after and reconnect_after > 0 and reconnect_after or nil,
        allows_console = options.console, changed = fiber.cond(),
    }, metatable)
    self.worker = fiber.new(run, self)
    return self
end
