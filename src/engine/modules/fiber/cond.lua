local import = ...
local queue = import('fiber/wait-queue')
local testcancel = import('fiber/fiber.host').testcancel
local cdata = import('cdata')
local new_userdata, state_of = cdata.new_userdata, cdata.state_of

local Cond = cdata.metatable('fiber.cond')
Cond.__index = Cond
Cond.__metatable = 'fiber.cond'

local function waiters_of(cond, usage)
    return state_of(cond, 'fiber.cond') or error('usage: ' .. usage, 3)
end

function Cond:wait(timeout)
    local usage = 'cond:wait([timeout])'
    local waiters = waiters_of(self, usage)
    if timeout ~= nil and not ((tonumber(timeout) or -1) >= 0) then error('usage: ' .. usage, 2) end
    if queue.wait(waiters, {}, tonumber(timeout)) then return true end
    testcancel()
    return false
end

function Cond:signal()
    queue.wake_first(waiters_of(self, 'cond:signal()'))
end

function Cond:broadcast()
    queue.wake_all(waiters_of(self, 'cond:broadcast()'))
end

function Cond.__tostring()
    return 'cond'
end

return function()
    return new_userdata('fiber.cond', queue.new())
end
