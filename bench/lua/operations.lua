-- Times single calls. Each gives a result, which both engines must agree on, and which a compiler cannot drop.
local clock, fiber, json, yaml = require('clock'), require('fiber'), require('json'), require('yaml')

box.cfg{feedback_enabled = false, log = 'operations.log', memtx_memory = 2 ^ 30, wal_mode = 'none'}
local account = dofile(debug.sourcedir() .. '/bank-schema.lua')
local accounts = box.space.accounts

local page = {}
for id = 1, 20 do page[id] = accounts:insert(account(id)):tomap{names_only = true} end
local page_json, page_yaml, tuple = json.encode(page), yaml.encode(page), accounts:get(7)
local words = {}
for position = 1, 8 do words[position] = ('Order %d of  the day, sent to  its owner'):format(position) end
local function double(n) return n * 2 end

local timings = {}
local function time(name, calls, call)
    local sum, start = 0, nil
    -- The first half is not timed.
    for n = 1, calls * 2 do
        if n == calls + 1 then start = clock.monotonic() end
        sum = sum + call(n)
    end
    table.insert(timings, {name, (clock.monotonic() - start) / calls * 1e6, ('%d'):format(sum)})
end

time('json.encode', 1e4, function() return #json.encode(page) end)
time('json.decode', 1e4, function() return json.decode(page_json)[20].id end)
time('yaml.decode', 300, function() return yaml.decode(page_yaml)[20].id end)
time('tuple:tomap', 2e5, function() return tuple:tomap{names_only = true}.id end)
time('insert', 1.5e5, function(n) return accounts:insert(account(n + 20))[1] end)
time('update', 1.5e5, function(n) return accounts:update(n * 7919 % 3e5 + 1, {{'+', 4, 1}})[4] end)
time('fiber.create', 2e5, function(n) return fiber.create(double, n) and 1 end)
time('fiber.yield', 2e5, function() return fiber.yield() or 1 end)
time('gsub', 2e5, function(n) return #words[n % 8 + 1]:gsub('%s+', '_') end)
time('bit', 2e6, function(n) return bit.band(bit.bxor(n, bit.rshift(n, 3)), 255) end)
time('pcall', 2e6, function(n) return select(2, pcall(double, n)) end)

local report = io.open('result', 'w')
report:write(json.encode(timings))
report:close()
os.exit(0)
