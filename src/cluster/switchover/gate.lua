-- Closes and opens a member for writes. A request may run long after ctl has given up on it, so it counts only if no
-- later operation has claimed the member, and no later request of its own operation has run.
local request = ...
local clock, fiber = require('clock'), require('fiber')

local state = package.loaded['ctl.handover'] or {}
package.loaded['ctl.handover'] = state
local ends_at = clock.monotonic() + request.seconds
local is_elected = type(box.cfg) == 'table' and (box.cfg.election_mode or 'off') ~= 'off'

local function check_turn()
    if state.token ~= request.token then error('another operation has taken it over', 0) end
    if state.turn > request.turn then error('a later request has overtaken this one', 0) end
    state.turn = request.turn
end

local function wait_until(is_so, complaint)
    while not is_so() do
        if clock.monotonic() > ends_at then error(complaint, 0) end
        fiber.sleep(0.001)
    end
end

local function position()
    local by_id = setmetatable({}, {__serialize = 'map'})
    for id, lsn in pairs(box.info.vclock) do
        if id ~= 0 then by_id[tostring(id)] = tonumber(lsn) end
    end
    return by_id
end

local function has_synchronous_spaces()
    for _, space in pairs(box.space) do
        if type(space) == 'table' and space.is_sync then return true end
    end
    return false
end

-- Returns once every write that has reached the log's queue is in the vclock.
local function flush_log()
    -- The bundled engine does so when it turns read-only.
    if package.loaded['ctl.host'] then return end
    if box.ctl.wal_sync then return box.ctl.wal_sync() end
    local threshold = box.cfg.checkpoint_wal_threshold
    if not threshold then return box.snapshot() end
    -- A change of this option is a round trip through the log's thread, behind all that it has to write. More may wait
    -- for room in its queue, so it takes trips until they find nothing.
    repeat
        local lsn = box.info.lsn
        box.cfg({checkpoint_wal_threshold = threshold < 2 ^ 61 and threshold * 2 + 1 or 2 ^ 60})
        box.cfg({checkpoint_wal_threshold = threshold})
    until box.info.lsn == lsn
end

local function drain()
    -- With MVCC, a transaction that wrote before the closing may still commit.
    local memtx = box.cfg.memtx_use_mvcc_engine and box.stat.memtx
    if memtx and not box.ctl.wal_sync then
        wait_until(function() return memtx.tx().txn.statements.total == 0 end, 'a transaction is still open')
    end
    flush_log()
    local function is_settled()
        local synchro = box.info.synchro
        return not synchro or synchro.queue.owner ~= box.info.id or synchro.queue.len == 0
    end
    if not request.isWriter or is_settled() then return end
    wait_until(is_settled, 'synchronous transactions still wait for their quorum')
    flush_log()
end

local actions = {}

function actions.claim()
    if type(box.cfg) ~= 'table' or box.info.status == 'loading' then error('it is still loading', 0) end
    if request.isRenewal and (state.token or request.token) ~= request.token then check_turn() end
    state.token, state.turn = request.token, request.turn
    return {now = clock.monotonic()}
end

function actions.drain()
    drain()
    return {position = position()}
end

function actions.close()
    -- A reload that has read the former config would open it again.
    local config = package.loaded.config
    if box.info.name ~= nil and config then
        wait_until(function() return not config:info().status:find('in_progress') end, 'it is still applying its config')
    end
    check_turn()
    local was_open = not box.info.ro
    if was_open or not is_elected then
        state.is_held = state.is_held or is_elected
        box.cfg({read_only = true})
    end
    request.isWriter = request.isWriter or was_open
    if request.isWriter then drain() end
    check_turn()
    if was_open then state.successor = request.successor end
    if request.isWriter then state.signature = box.info.signature end
    return {position = position(), wasOpen = was_open}
end

local function take_queue()
    local synchro = box.info.synchro
    if is_elected or box.ctl.promote and synchro and (synchro.queue.owner or 0) ~= 0 then
        if box.info.ro then box.ctl.promote() end
    elseif not package.loaded['ctl.host'] and has_synchronous_spaces() then
        (box.ctl.promote or box.ctl.clear_synchro_queue)()
    end
end

function actions.open()
    if request.notAfter and clock.monotonic() > request.notAfter then error('the request came too late', 0) end
    if box.info.status ~= 'running' then error('its status is ' .. box.info.status, 0) end
    state.successor, state.is_held = nil, nil
    box.cfg({read_only = false})
    take_queue()
    wait_until(function() return not box.info.ro end, 'it stays read-only')
end

-- A former leader may stand for election again once it knows of its successor.
function actions.release()
    if state.is_held then
        wait_until(function() return box.info.election.state ~= 'leader' end, 'it still takes itself for the leader')
        check_turn()
        box.cfg({read_only = false})
    end
    state.successor, state.is_held = nil, nil
end

function actions.keep()
    package.loaded['ctl.launcher'].role.keep(request.change)
end

function actions.reload()
    require('config'):reload()
end

function actions.follow()
    local given = box.cfg.replication
    local sources = type(given) == 'table' and not given.uri and table.copy(given) or {given ~= '' and given or nil}
    local is_listed = false
    for _, source in ipairs(sources) do is_listed = is_listed or source == request.source end
    if not is_listed then
        table.insert(sources, request.source)
        -- box.cfg would wait for every source that is down.
        local connect, sync = box.cfg.replication_connect_timeout, box.cfg.replication_sync_timeout
        box.cfg({replication_connect_timeout = 1, replication_sync_timeout = 1})
        local is_set, problem = pcall(box.cfg, {replication = sources})
        box.cfg({replication_connect_timeout = connect, replication_sync_timeout = sync})
        if not is_set then error(problem, 0) end
    end
    wait_until(function()
        for _, peer in pairs(box.info.replication) do
            if peer.uuid == request.uuid and peer.upstream then return peer.upstream.status == 'follow' end
        end
    end, 'the new link does not come up')
end

if request.action ~= 'claim' and request.action ~= 'drain' then check_turn() end
return actions[request.action]() or {}
