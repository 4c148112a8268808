-- box.ctl: waiting for a change of the instance's state, and the triggers of its start and its end.
local import = ...
local host = import('box-server/ctl.host')
local triggers = import('box/triggers')

local api = {}
local lists = {on_shutdown = {}, on_schema_init = {}}
local state_changed
local state_triggers = {}

for name in pairs(lists) do
    api[name] = function(new, old)
        return triggers.edit(lists[name], function(list) lists[name] = list end, new, old)
    end
end

local function waiter(wants_read_only)
    return function(timeout)
        if timeout ~= nil and tonumber(timeout) == nil then
            error(("bad argument #1 to '?' (number expected, got %s)"):format(type(timeout)), 0)
        end
        local fiber = require('fiber')
        local deadline = fiber.clock() + (tonumber(timeout) or math.huge)
        state_changed = state_changed or fiber.cond()
        while host.is_read_only() ~= wants_read_only do
            local left = deadline - fiber.clock()
            if left <= 0 then host.raise_timeout() end
            state_changed:wait(left)
        end
    end
end

api.wait_ro = waiter(true)
api.wait_rw = waiter(false)
api.clear_synchro_queue = host.clear_synchro_queue

-- One trigger's failure does not keep the others from their clean-up.
host.at_shutdown(function()
    local list = lists.on_shutdown
    for position = #list, 1, -1 do
        local ok, failure = pcall(list[position])
        if not ok then require('log').error('an on_shutdown trigger failed: %s', tostring(failure)) end
    end
end)

host.at_state_change(function()
    require('title').update({status = host.status()})
    if state_changed then state_changed:broadcast() end
    triggers.run(state_triggers)
end)

return {
    api = api,
    run_schema_triggers = function() triggers.run(lists.on_schema_init) end,
    on_state_change = function(trigger) table.insert(state_triggers, trigger) end,
}
