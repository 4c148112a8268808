-- Decides when a start is over: box.cfg has returned, and the script has ended or gone idle. A script that is loading
-- data or changing the schema also yields all the time, so a yield alone says nothing.

local clock = require('clock')
local fiber = require('fiber')

local host = part('host')

local TICK_SECONDS = 0.02
-- Long enough that an error just after a short pause still fails the start.
local IDLE_SECONDS = 0.3
local SYNC_SECONDS = 2
local SYNCING_STATES = {connected = true, auth = true, ready = true, sync = true}

local sleep, yield = fiber.sleep, fiber.yield
local changed = fiber.cond()

local readiness = {}
local phase = 'unconfigured'
local has_script_ended = false
local script_id, configurer_id
-- By fiber id, the time spent in fiber.sleep and fiber.yield since box.cfg.
local paused_seconds = {}

local function timed(pause)
    return function(...)
        local id = fiber.id()
        if not paused_seconds[id] then return pause(...) end
        local since = clock.monotonic()
        pause(...)
        if paused_seconds[id] then paused_seconds[id] = paused_seconds[id] + clock.monotonic() - since end
    end
end

local function list_fibers()
    return fiber.info({backtrace = false})
end

local function sample(id)
    local entry = not (has_script_ended and id == script_id) and list_fibers()[id]
    return entry and {switches = entry.csw, lsn = box.info.signature, cpu_seconds = clock.thread()}
end

-- A fiber that was not woken, or that woke only to wait again, as in a poll with a timeout.
local function was_quiet(before, after)
    if box.info.gc().checkpoint_is_in_progress then return false end
    if before.switches == after.switches then return true end
    -- On a loaded machine, a build may get too little of the processor to pass for work.
    if host.is_building_index and host.is_building_index() then return false end
    return before.lsn == after.lsn and after.cpu_seconds - before.cpu_seconds < TICK_SECONDS / 4
end

local function wait_until_idle(id)
    local quiet_ticks = 0
    local before = sample(id)
    while before and quiet_ticks * TICK_SECONDS < IDLE_SECONDS and paused_seconds[id] < IDLE_SECONDS do
        changed:wait(TICK_SECONDS)
        local after = sample(id)
        quiet_ticks = after and was_quiet(before, after) and quiet_ticks + 1 or 0
        before = after
    end
end

local function is_syncing()
    if box.info.status ~= 'orphan' then return false end
    for _, peer in pairs(box.info.replication) do
        if peer.upstream and SYNCING_STATES[peer.upstream.status] then return true end
    end
    return false
end

-- In Tarantool 3 box.cfg does not wait for its peers, so a healthy member is an orphan for a moment.
local function wait_until_synced()
    local give_up_at = clock.monotonic() + SYNC_SECONDS
    while is_syncing() and clock.monotonic() < give_up_at do changed:wait(TICK_SECONDS) end
end

local function has_new_fibers(known)
    for id in pairs(list_fibers()) do
        if not known[id] then return true end
    end
    return false
end

-- Returns 'ready', or 'unconfigured' if nothing is left that could call box.cfg.
local function wait_for_outcome()
    local own_fibers = list_fibers()
    while phase ~= 'configured' do
        if phase == 'unconfigured' and has_script_ended and not has_new_fibers(own_fibers) then return 'unconfigured' end
        -- A hot standby stays inside box.cfg until it takes over.
        if phase == 'configuring' and type(box.cfg) == 'table' and box.info.status == 'hot_standby' then return 'ready' end
        changed:wait(5 * TICK_SECONDS)
    end
    wait_until_synced()
    wait_until_idle(configurer_id)
    if script_id ~= configurer_id then wait_until_idle(script_id) end
    return 'ready'
end

-- Call it from the fiber that will run the script. One of `outcomes.ready` and `outcomes.unconfigured` is called later.
function readiness.watch(outcomes)
    script_id = fiber.id()
    local timed_sleep, timed_yield = timed(sleep), timed(yield)
    fiber.sleep, fiber.yield = timed_sleep, timed_yield
    fiber.create(function()
        fiber.name('ctl_readiness')
        local outcome = wait_for_outcome()
        paused_seconds = {}
        if fiber.sleep == timed_sleep then fiber.sleep = sleep end
        if fiber.yield == timed_yield then fiber.yield = yield end
        outcomes[outcome]()
    end)
end

function readiness.configuring()
    phase, configurer_id = 'configuring', fiber.id()
end

function readiness.configured(succeeded)
    phase = succeeded and 'configured' or 'unconfigured'
    if succeeded then paused_seconds = {[script_id] = 0, [configurer_id] = 0} end
    changed:signal()
end

function readiness.script_ended()
    has_script_ended = true
    changed:signal()
end

return readiness
