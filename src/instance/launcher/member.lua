-- An instance of a cluster config, which the server starts by itself. Real Tarantool runs this before it reads the
-- config, and the bundled engine afterwards.

local fiber = require('fiber')
local fio = require('fio')

local control_socket = part('control-socket')
local host = part('host')
local output = part('output')

local TICK_SECONDS = 0.02
-- A healthy new member has warnings until the writer's users and names have reached it.
local WARNING_SECONDS = 1.5

local member = {}

local function wait_for_config(config)
    local warned_at
    while true do
        local info = config:info()
        if info.status == 'ready' or info.status == 'check_errors' then return info end
        if info.status == 'check_warnings' then
            warned_at = warned_at or fiber.clock()
            if fiber.clock() > warned_at + WARNING_SECONDS then return info end
        end
        fiber.sleep(TICK_SECONDS)
    end
end

-- `on_ready` gets the config's alerts, once its roles and its application have run.
function member.watch(plan, on_ready)
    output.start(plan.logFile, true)
    host.hide_descriptors_from_children()
    fiber.create(function()
        fiber.name('ctl_readiness')
        local config = require('config')
        local info = wait_for_config(config)
        -- ctl reaches an instance in no other way.
        if not config:get('console.enabled') and not fio.stat(plan.controlSocket) then
            control_socket.open(plan.controlSocket)
        end
        local alerts = {}
        for _, alert in ipairs(info.alerts) do table.insert(alerts, {type = alert.type, message = alert.message}) end
        on_ready(alerts)
    end)
end

return member
