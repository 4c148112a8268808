-- Recovers the current folder, prints how many tuples it holds, and leaves.
box.cfg{feedback_enabled = false, log = 'recover.log', memtx_memory = 4 * 2 ^ 30}
local report = io.open('result', 'w')
report:write(box.space[512]:len(), ' ', tonumber(box.space[512]:bsize()))
report:close()
os.exit(0)
