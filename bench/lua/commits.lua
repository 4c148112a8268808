-- Commits ROWS single rows from one fiber.
box.cfg{feedback_enabled = false, log = 'commits.log', memtx_memory = 2 ^ 30}
local space = box.schema.space.create('bench')
space:create_index('primary')
for id = 1, tonumber(arg[1]) do
    space:replace{id, 'customer-' .. id, id + 0.5, {id % 7, id % 100, 3}, {plan = 'basic'}}
end
local report = io.open('result', 'w')
report:write(space:len(), ' ', tonumber(space:bsize()))
report:close()
os.exit(0)
