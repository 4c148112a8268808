local case = require('case')

fiber = require('fiber')

-- Records what fibers did, in order.
local events = {}
function note(...) for _, event in ipairs({...}) do events[#events + 1] = tostring(event) end end
function noted()
    for _ = 1, 3 do fiber.yield() end
    local text = table.concat(events, ' ')
    events = {}
    return text
end

function joinable(...)
    local started = fiber.new(...)
    started:set_joinable(true)
    return started
end

case.lines([==[
type(fiber.self()), fiber.self() == fiber.self(), fiber.find(fiber.id()) == fiber.self(), fiber.name(), fiber.status(), fiber.self().other
tostring(fiber.self()) == 'fiber: ' .. fiber.id(), fiber.self():id() == fiber.id(), getmetatable(fiber.self())
fiber.create(function(a, b) note(a, b) fiber.yield() note('again') end, 1, 2) note('creator') return noted()
fiber.new(note, 'first') fiber.new(note, 'second') note('creator') return noted()
local main = fiber.self() fiber.create(function() note(main:status(), fiber.name()) end) return noted()
local function nest(n) if n < 100 then fiber.create(nest, n + 1) end if n % 25 == 0 then note(n) end end nest(1) return noted()
fiber.create(error, 'only this fiber ends') return 'alive'
for _, delay in ipairs({0.3, 0.001, 0.15}) do last = joinable(function() fiber.sleep(delay) note(delay) end) first = first or last end first:join() return noted()
dead = fiber.create(function() end) return dead:status(), fiber.status(dead)
dead:name()
dead:cancel()
dead:wakeup()
dead:join()
dead:set_joinable(true)
dead.storage
fiber.create()
fiber.new(1)
fiber.sleep()
fiber.sleep('x')
fiber.sleep(-1), fiber.sleep('0'), fiber.yield()
fiber.find()
fiber.find('x'), fiber.find(99999)
fiber.kill(99999)
fiber.name('renamed'), fiber.name(), fiber.name(fiber.self()), fiber.self():name('again'), fiber.self():name()
fiber.name(('x'):rep(300))
fiber.name(('x'):rep(300), {truncate = true}), #fiber.name()
fiber.self():name({})
fiber.self().storage.key = 1 fiber.create(function() note(fiber.self().storage.key == nil) end) return fiber.self().storage, noted()
local info = fiber.info()[fiber.id()] return info.fid == fiber.id(), #info.name, info.csw > 0, type(info.backtrace), type(info.memory.used)
fiber.info({backtrace = false})[fiber.id()].backtrace, fiber.info({bt = false})[fiber.id()].backtrace
local shown = require('msgpack').decode(require('msgpack').encode(fiber.self())) return shown.status, shown.id == fiber.id()
type(fiber.time()), type(fiber.time64()), math.abs(tonumber(fiber.time64()) / 1e6 - fiber.time()) < 1, math.abs(tonumber(fiber.clock64()) / 1e6 - fiber.clock()) < 1

-- Joining
worker = joinable(function(a) fiber.yield() return a, nil, 3 end, 1) return worker:status(), worker:join()
worker:join()
worker = joinable(function() return 'early' end) fiber.yield() return fiber.join(worker)
worker = joinable(function() return 'early' end) fiber.yield() return worker:status(), fiber.find(worker:id()) == worker, worker:cancel(), fiber.join(worker)
local ok, problem = joinable(error, 'failed'):join() return ok, type(problem), problem, problem.type, problem.code
local ok, problem = joinable(box.error.raise, box.error.PROC_LUA, 'failed'):join() return ok, problem, problem.code
fiber.new(fiber.yield):join()
fiber.self():set_joinable()

-- Cancelling and waking
worker = joinable(fiber.sleep, 100) fiber.yield() worker:cancel() local ok, problem = worker:join() return ok, problem, problem.type
fiber.new(note, 'still runs'):cancel() return noted()
fiber.create(function() note(pcall(fiber.sleep, 100)) note(pcall(fiber.testcancel)) note(pcall(fiber.yield)) end):cancel() return noted()
fiber.create(function() note(pcall(fiber.kill, fiber.id())) note('after') end) return noted()
fiber.create(function() note(select('#', fiber.sleep(100))) end):wakeup() return noted()
fiber.create(function() pcall(fiber.kill, fiber.id()) for _ = 1, 2 do note((pcall(fiber.yield))) end end) note('main') return noted()
fiber.testcancel()

-- Channels
channel = fiber.channel() return channel, type(channel), channel:size(), channel:count(), channel:is_full(), channel:is_empty(), channel:is_closed()
channel:get(0), channel:put(1, 0), channel:get(0.001), channel:put(1, 0.001), channel:has_readers(), channel:has_writers()
for n = 1, 2 do fiber.create(function() note(n, channel:get()) end) end return channel:has_readers(), channel:put('a'), channel:put('b', 0), noted()
for n = 1, 2 do fiber.create(function() note(channel:put(n)) end) end return channel:has_writers(), channel:get(), channel:get(0), noted()
channel = fiber.channel(2) return channel:put(false), channel:put(nil), channel:put(3, 0), tostring(channel), channel:is_full(), channel:get(), channel:get(), channel:count()
fiber.create(function() for n = 1, 5 do channel:put(n) end end) return channel:get(), channel:get(), channel:get(), channel:get(), channel:get()
fiber.create(function() note(pcall(channel.get, channel)) end):cancel() return noted(), channel:has_readers()
worker = fiber.create(function() note('got', channel:get()) end) worker:wakeup() return noted(), worker:status(), channel:put(1), noted()
fiber.create(function() note(channel:get() == nil) end) channel:close() return noted(), channel:is_closed(), channel:put(1), channel:get(), channel
channel = fiber.channel(1) channel:put(1) fiber.create(function() note(channel:put(2)) end) channel:close() return noted(), channel:count(), channel:get()
fiber.channel(-1)
fiber.channel('x')
fiber.channel(2.5):size()
channel:put()
channel:put(1, -1)
channel:get('x')
channel.count()
channel.is_full()
channel.get()
channel.close()

-- Conditions
cond = fiber.cond() return cond, type(cond), cond:wait(0), cond:wait(0.001), cond:signal(), cond:broadcast()
for n = 1, 3 do fiber.create(function() note(n, cond:wait()) end) end cond:signal() return noted(), cond:broadcast(), noted()
fiber.create(function() note(pcall(cond.wait, cond)) end):cancel() return noted()
fiber.create(function() note(cond:wait(100)) end):wakeup() return noted()
cond:wait(-1)
cond.wait()
cond.signal()
cond.broadcast()
]==])
