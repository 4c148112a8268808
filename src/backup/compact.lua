-- Recovers the data in the current folder and writes it out as one snapshot. It neither listens nor calls out.
local MAX_TUPLE_BYTES = 2 ^ 30

local options = {
    read_only = true,
    replication_anon = arg[2] == 'anonymous' or nil,
    feedback_enabled = false,
    checkpoint_interval = 0,
    -- These are limits, not allocations: whatever the source's settings allowed must load.
    memtx_memory = tonumber(arg[1]),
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
box.snapshot()
os.exit(0)
