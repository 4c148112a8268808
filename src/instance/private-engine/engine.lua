-- Recovers the data in the current folder, and then writes it out as one snapshot, or serves it on a socket there.
local memory_bytes, role, job = tonumber(arg[1]), arg[2], arg[3]
local MAX_TUPLE_BYTES = 2 ^ 30

-- From 3.1, a stored function may be a trigger, and so would run as soon as it is recovered.
local has_events, trigger = pcall(require, 'trigger')
if has_events then
    trigger.set('tarantool.trigger.on_change', 'ctl private engine', function(event)
        for _, entry in ipairs(trigger.info(event)[event] or {}) do
            -- The server's own triggers are Lua functions; a stored one is called through C.
            if debug.getinfo(entry[2], 'S').what == 'C' then trigger.del(event, entry[1]) end
        end
    end)
end

local options = {
    read_only = true,
    replication_anon = role == 'anonymous' or nil,
    feedback_enabled = false,
    checkpoint_interval = 0,
    -- These are limits, not allocations: whatever the source's settings allowed must load.
    memtx_memory = memory_bytes,
    memtx_max_tuple_size = MAX_TUPLE_BYTES,
    vinyl_max_tuple_size = MAX_TUPLE_BYTES,
    log_level = 3,
}
local is_started, problem = pcall(box.cfg, options)
if not is_started then
    -- A build without the feedback daemon has no option to turn it off, and needs none.
    if not tostring(problem):find("'feedback_enabled': unexpected option", 1, true) then error(problem, 0) end
    options.feedback_enabled = nil
    box.cfg(options)
end

if job == 'snapshot' then
    box.snapshot()
    os.exit(0)
end

-- Nobody else may enter the folder, and so reach the socket.
box.session.on_connect(function() box.session.su('admin') end)
box.cfg({listen = 'unix/:./engine.sock', read_only = job ~= 'write'})
io.stdout:write('ctl: the private engine is ready\n')
io.stdout:flush()
