local case = require('case')

fiber = require('fiber')

case.lines([==[
local step = coroutine.wrap(function(a) return a + coroutine.yield(a, nil) end) return step(1), step(2)
thread = coroutine.create(function() coroutine.yield(coroutine.status(thread), coroutine.running() == thread) end)
coroutine.status(thread), coroutine.resume(thread)
coroutine.resume(thread), coroutine.status(thread), coroutine.resume(thread)
coroutine.resume(coroutine.create(function() error('inside') end))
coroutine.wrap(function() error('inside') end)() do end
coroutine.wrap(function() error({1}) end)()
coroutine.wrap(function() return coroutine.resume(coroutine.running()) end)()
coroutine.wrap(function() return pcall(function() return coroutine.yield(box.NULL) end) end)()
coroutine.running(), coroutine.isyieldable(), coroutine.wrap(coroutine.isyieldable)()
coroutine.yield()
coroutine.create(1)
coroutine.resume(1)
coroutine.status()

-- A fiber may yield anywhere.
local step = coroutine.wrap(function() for n = 1, 3 do fiber.sleep(0) coroutine.yield(n) end end) return step(), step(), step()
coroutine.wrap(function() return coroutine.wrap(function() fiber.sleep(0.001) return 'deep' end)() end)()
thread = coroutine.create(fiber.yield) fiber.create(coroutine.resume, thread) return coroutine.resume(thread)
pcall(function() fiber.yield() error('after', 0) end)
xpcall(function() fiber.yield() error('after', 0) end, string.upper)
local t = {3, 1, 2} table.sort(t, function(a, b) fiber.yield() return a < b end) return t
('ab'):gsub('.', function(char) fiber.yield() return char:upper() end)
setmetatable({}, {__index = function(_, key) fiber.yield() return key end}).slow
for n in function(_, last) fiber.yield() return not last and 1 or nil end do return n end
local file = io.open('slow.lua', 'w') file:write('fiber.sleep(0) return 1') file:close() return dofile('slow.lua'), require('slow')
]==])
