-- Writes the application's snapshot into the current folder, with three accounts for every ten of ROWS.
box.cfg{feedback_enabled = false, log = 'bank.log', memtx_memory = 4 * 2 ^ 30}
local account = dofile(debug.sourcedir() .. '/bank-schema.lua')
box.schema.user.grant('guest', 'super')
box.begin()
for id = 1, math.floor(tonumber(arg[1]) * 0.3) do
    box.space.accounts:insert(account(id))
    if id % 1000 == 0 then
        box.commit()
        box.begin()
    end
end
box.commit()
box.snapshot()
os.exit(0)
