-- Replaces one tuple in a hundred of workload.lua's data, each in a commit of its own, and writes a snapshot.
box.cfg{feedback_enabled = false, log = 'change.log', memtx_memory = 4 * 2 ^ 30}
local space = box.space.bench
math.randomseed(2)
for _ = 1, space:len() / 100 do
    local tuple = space.index.primary:random(math.random(2 ^ 31))
    space:replace(tuple:update{{'=', 3, math.random() * 1000}})
end
box.snapshot()
os.exit(0)
