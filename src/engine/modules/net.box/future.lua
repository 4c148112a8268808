-- A request in flight. An asynchronous caller holds it; a synchronous one waits on it.
local fiber = require('fiber')

local future = {}
local methods = {}
local metatable = {__index = methods}

-- A deep copy stops here, and does not go on into the connection, which cannot be copied.
function metatable.__copy(request)
    local copy = {}
    for key, value in pairs(request) do copy[key] = value end
    return setmetatable(copy, metatable)
end

function future.error(code, reason)
    return box.error.new({code = code, reason = reason})
end

--- `owner` is kept from being collected while the request is in flight.
function future.new(owner, shape, layout)
    return setmetatable({_owner = owner, _shape = shape, _layout = layout, _changed = fiber.cond()}, metatable)
end

function future.finish(request, value, problem)
    if request._pending then request._pending[request._sync] = nil end
    request._is_ready, request._value, request._problem, request._pending = true, value, problem, nil
    request._changed:broadcast()
end

function future.push(request, message)
    if request._on_push then return request._on_push(request._on_push_ctx, message) end
    request._pushes = request._pushes or {}
    table.insert(request._pushes, message)
    request._changed:broadcast()
end

function methods:is_ready()
    return self._is_ready == true
end

function methods:result()
    if not self._is_ready then return nil, future.error(box.error.PROC_LUA, 'Response is not ready') end
    if self._problem then return nil, self._problem end
    return self._value
end

function methods:discard()
    if not self._is_ready then future.finish(self, nil, future.error(box.error.PROC_LUA, 'Response is discarded')) end
end

local function check_timeout(timeout, usage)
    if timeout ~= nil and (type(timeout) ~= 'number' or timeout < 0) then error(usage) end
    return timeout == nil and math.huge or timeout
end

local function has_push(request, number)
    return number and request._pushes and #request._pushes >= number
end

--- Waits for the reply, or for the push with the given number. Returns false when the time is up.
local function wait(request, timeout, push_number)
    local deadline = fiber.clock() + timeout
    while not request._is_ready and not has_push(request, push_number) do
        local left = deadline - fiber.clock()
        if left <= 0 then return false end
        request._changed:wait(left < math.huge and left or nil)
        fiber.testcancel()
    end
    return true
end

function methods:wait_result(timeout)
    if wait(self, check_timeout(timeout, 'Usage: future:wait_result(timeout)')) then return self:result() end
    return nil, box.error.new(box.error.TIMEOUT)
end

--- Yields each pushed message and then the result. A failure comes last, under the index box.NULL.
function methods:pairs(timeout)
    timeout = check_timeout(timeout, 'Usage: future:pairs(timeout)')
    return function(_, previous)
        if previous == nil then return nil end
        local number = previous + 1
        if not wait(self, timeout, number) then return box.NULL, box.error.new(box.error.TIMEOUT) end
        if has_push(self, number) then return number, self._pushes[number] end
        if self._problem then return box.NULL, self._problem end
        if number == #(self._pushes or {}) + 1 then return number, self._value end
    end, self, 0
end

return future
