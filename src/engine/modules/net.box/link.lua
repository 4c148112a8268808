-- One socket's worth of IPROTO: a fiber writes the requests in batches, and another hands out the replies.
local import = ...
local fiber = require('fiber')
local future = import('net.box/future')
local wire = import('net.box/wire.host')

local READ_BYTES = 64 * 1024

local link = {}
local methods = {}
local metatable = {__index = methods}

local function first(results) return results[1] end
local function all(results) return results end

--- How the list in a reply becomes a method's result.
link.SHAPES = {
    values = {convert = all},
    value = {convert = first},
    tuples = {as_tuples = true, convert = all},
    tuple = {as_tuples = true, convert = first},
    sql = {as_tuples = true, convert = function(...) return import('net.box/sql').result(...) end},
    only_tuple = {
        as_tuples = true,
        convert = function(tuples)
            if tuples[2] then return nil, box.error.new(box.error.MORE_THAN_ONE_TUPLE) end
            return tuples[1]
        end,
    },
}

--- Appends a push or a result to the request's buffer, undecoded, and hands on its size instead.
local function deliver_bytes(self, request, reply_type)
    local bytes = wire.read_bytes(self.stream, request._skip_header)
    import('buffer/ibuf').append(request._buffer, bytes)
    if reply_type == wire.TYPE.push then return future.push(request, #bytes) end
    future.finish(request, #bytes)
end

local function deliver(self, request, reply_type)
    if request._buffer and reply_type < wire.TYPE.error then return deliver_bytes(self, request, reply_type) end
    if reply_type == wire.TYPE.push then return future.push(request, wire.read_reply(self.stream)[1]) end
    local results, problem = wire.read_reply(self.stream, request._shape.as_tuples, request._layout)
    if results then results, problem = request._shape.convert(results, self.stream) end
    future.finish(request, results, problem)
end

local function dispatch_replies(self)
    for sync, reply_type, schema_version in wire.next_reply, self.stream do
        local request = self.pending[sync]
        if schema_version > 0 and schema_version ~= self.schema_version then
            self.schema_version = schema_version
            self.on_change()
        end
        if request then
            local delivered, problem = pcall(deliver, self, request, reply_type)
            if not delivered then future.finish(request, nil, problem) end
        end
    end
end

local function read_replies(self)
    while not self.failure do
        local bytes = self.socket:readable() and self.socket:sysread(READ_BYTES)
        if bytes == '' then return 'Peer closed' end
        if bytes then
            wire.add_input(self.stream, bytes)
            dispatch_replies(self)
        elseif not self.failure and self.socket:errno() ~= require('errno').EAGAIN then
            return self.socket:error()
        end
    end
end

local function write_requests(self)
    while not self.failure do
        local bytes = wire.take_output(self.stream)
        if bytes == '' then
            self.has_output:wait()
        elseif not self.socket:write(bytes) and not self.failure then
            return self.socket:error()
        end
    end
end

--- `on_change` is called when the link fails, and when the server's schema version changes.
function link.new(socket, on_change)
    local self = setmetatable({
        socket = socket, on_change = on_change, stream = wire.new_stream(), pending = {}, last_sync = 0,
        has_output = fiber.cond(),
    }, metatable)
    for _, work in ipairs({read_replies, write_requests}) do
        fiber.new(function()
            local _, reason = pcall(work, self)
            self:close(tostring(reason))
        end):name('net.box')
    end
    return self
end

--- Queues a request of a type, whose body is the keys and values that follow, and returns `request`.
function methods:send(request, ...)
    if self.failure then
        future.finish(request, nil, future.error(box.error.NO_CONNECTION, self.failure))
        return request
    end
    local sync = self.last_sync + 1
    wire.add_request(self.stream, sync, ...)
    self.last_sync, self.pending[sync], request._sync, request._pending = sync, request, sync, self.pending
    self.has_output:signal()
    return request
end

--- Fails every request in flight.
function methods:close(reason)
    if self.failure then return end
    self.failure = reason
    self.socket:close()
    self.has_output:signal()
    for _, request in pairs(self.pending) do
        future.finish(request, nil, future.error(box.error.NO_CONNECTION, reason))
    end
    self.on_change()
end

return link
