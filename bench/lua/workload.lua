-- Writes the benchmark's data into the current folder: ROWS single-row commits, then a snapshot of what they leave.
local rows = tonumber(arg[1])
box.cfg{feedback_enabled = false, log = 'workload.log', memtx_memory = 4 * 2 ^ 30, wal_max_size = 2 ^ 40, checkpoint_count = 9}
local space = box.schema.space.create('bench', {id = 512})
space:create_index('primary')
box.snapshot()

math.randomseed(1)
local last_id = 0
local function commit()
    local dice = math.random(10)
    if dice <= 7 or last_id == 0 then
        last_id = last_id + 1
        local id = last_id
        space:replace{id, 'customer-' .. id, math.random() * 1000, {id % 7, id % 100, 3}, {plan = 'basic', seats = id % 50}}
    elseif dice <= 9 then
        space:update(math.random(last_id), {{'=', 2, 'renamed-' .. last_id}})
    else
        space:delete(math.random(last_id))
    end
end

-- One fiber, so that each row is a block of its own, as in a log of single-row commits.
for _ = 1, rows do commit() end
box.snapshot()
os.exit(0)
