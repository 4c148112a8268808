local import = ...
local queue = import('fiber/wait-queue')
local cdata = import('cdata')
local testcancel = import('fiber/fiber.host').testcancel
local now = import('clock/init').monotonic
local new_userdata, state_of = cdata.new_userdata, cdata.state_of
local wake_first, is_empty = queue.wake_first, queue.is_empty
local select, tonumber = select, tonumber

local Channel = cdata.metatable('fiber.channel')
Channel.__index = Channel
Channel.__metatable = 'fiber.channel'

local function check(channel, usage)
    return state_of(channel, 'fiber.channel') or error('usage: ' .. usage, 3)
end

local function check_timeout(timeout, usage)
    if timeout == nil then return nil end
    timeout = tonumber(timeout)
    return timeout and timeout >= 0 and timeout or error('usage: ' .. usage, 3)
end

-- Waits until the other side serves the entry, the channel closes or the time is up. A stray wake-up waits again.
local function wait_for_turn(state, waiters, entry, timeout)
    local deadline = timeout and now() + timeout
    while timeout == nil or timeout > 0 do
        queue.wait(waiters, entry, timeout)
        -- What was handed over must not be lost, so a cancellation that came with it waits for the next yield.
        if entry.is_served then break end
        testcancel()
        if state.is_closed then break end
        timeout = deadline and deadline - now()
    end
    return entry.is_served
end

local function append(state, value)
    state.values[(state.first + state.count) % state.size + 1] = value
    state.count = state.count + 1
end

function Channel:put(...)
    local usage = 'channel:put(var [, timeout])'
    local state, value, timeout = check(self, usage), ...
    if select('#', ...) == 0 then error('usage: ' .. usage, 2) end
    timeout = check_timeout(timeout, usage)
    if state.is_closed then return false end
    local reader = wake_first(state.readers)
    if reader then
        reader.value, reader.is_served = value, true
    elseif state.count < state.size then
        append(state, value)
    else
        return (wait_for_turn(state, state.writers, {value = value, is_served = false}, timeout))
    end
    return true
end

function Channel:get(timeout)
    local usage = 'channel:get([timeout])'
    local state = check(self, usage)
    timeout = check_timeout(timeout, usage)
    if state.is_closed then return nil end
    local writer = wake_first(state.writers)
    if writer then writer.is_served = true end
    if state.count > 0 then
        local slot = state.first + 1
        local value = state.values[slot]
        state.values[slot], state.first, state.count = nil, slot % state.size, state.count - 1
        if writer then append(state, writer.value) end
        return value
    end
    if writer then return writer.value end
    local entry = {is_served = false}
    wait_for_turn(state, state.readers, entry, timeout)
    return entry.value
end

function Channel:close()
    local state = check(self, 'channel:close()')
    state.is_closed, state.values, state.count = true, {}, 0
    queue.wake_all(state.readers)
    queue.wake_all(state.writers)
end

for name, read in pairs({
    size = function(state) return state.size end,
    count = function(state) return state.count end,
    is_empty = function(state) return state.count == 0 end,
    is_full = function(state) return state.count >= state.size end,
    is_closed = function(state) return state.is_closed end,
    has_readers = function(state) return not is_empty(state.readers) end,
    has_writers = function(state) return not is_empty(state.writers) end,
}) do
    local usage = ('channel:%s()'):format(name)
    Channel[name] = function(self) return read(check(self, usage)) end
end

function Channel:__tostring()
    local state = check(self, 'tostring(channel)')
    return 'channel: ' .. (state.is_closed and 'closed' or state.count)
end

return function(size)
    size = size == nil and 0 or tonumber(size) or error('fiber.channel(size): bad arguments', 2)
    if size < 0 then error('fiber.channel(size): negative size', 2) end
    return new_userdata('fiber.channel', {
        size = math.floor(size),
        values = {},
        first = 0,
        count = 0,
        is_closed = false,
        readers = queue.new(),
        writers = queue.new(),
    })
end
