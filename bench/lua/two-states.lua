-- Leaves two snapshots in the current folder: of ROWS tuples, and of the same with a few changes.
local rows = tonumber(arg[1])
box.cfg{feedback_enabled = false, log = 'states.log', memtx_memory = 4 * 2 ^ 30, wal_mode = 'none', checkpoint_count = 2}
local space = box.schema.space.create('bench', {id = 512})
space:create_index('primary')
math.randomseed(1)
for id = 1, rows do
    space:insert{id, 'customer-' .. id, math.random() * 1000, {id % 7, id % 100, 3}, {plan = 'basic', seats = id % 50}}
end
box.snapshot()
space:update(1, {{'=', 2, 'renamed'}})
for id = 1000, rows, 1000 do space:delete(id) end
box.snapshot()
os.exit(0)
