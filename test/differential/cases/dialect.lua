local case = require('case')
fiber = require('fiber')

function shown_as(...)
    local results = {...}
    return setmetatable({}, {__tostring = function() return unpack(results) end})
end

function keys_of(map)
    local keys = {}
    for key in pairs(map) do keys[#keys + 1] = key end
    return table.concat(keys, ' ')
end

case('numbers are found again as a table grows and shrinks', function()
    local seed, faults = 1, 0
    local function roll(sides)
        seed = seed * 16807 % 2147483647
        return seed % sides
    end
    for round = 1, 60 do
        local numbers, by_text, range = {}, {}, round * 3
        for step = 1, 400 do
            local key = ({roll(range), -roll(range) - 1, roll(range) + 0.5, 2 ^ 40 + roll(range), #numbers + 1})[roll(5) + 1]
            if numbers[key] ~= by_text[tostring(key)] then faults = faults + 1 end
            numbers[key] = roll(3) > 0 and step or nil
            by_text[tostring(key)] = numbers[key]
            if numbers[#numbers + 1] or #numbers > 0 and not numbers[#numbers] then faults = faults + 1 end
        end
        for key, value in pairs(numbers) do
            if by_text[tostring(key)] ~= value then faults = faults + 1 end
            by_text[tostring(key)] = nil
        end
        if next(by_text) then faults = faults + 1 end
    end
    return faults
end)

case.lines([[
    tostring(shown_as(7)), tostring(shown_as(nil)), tostring(shown_as({1})), tostring(shown_as(false))
    tostring(shown_as(1, 2))
    tostring(setmetatable({}, {__tostring = function() fiber.sleep(0) return 'text' end}))
    coroutine.wrap(tostring)(setmetatable({}, {__tostring = function() coroutine.yield('paused') end}))
    tostring()
    tostring(assert), tostring(pairs), tostring(shown_as)
    ('%s'):format(shown_as(7))
    print(shown_as(nil))
    tostring(setmetatable({}, {__name = 'Class'}))
    return setmetatable({}, {__name = 'Class'}) + 1
    return (('x'):rep(setmetatable({}, {__name = 'Class'})))

    local goto = {goto = 1} return goto.goto
    local t = {} function t:goto(goto) return goto end return t:goto(2)
    local function goto(x) seen = x end goto 'text' goto{} goto(3) return seen
    local goto goto = 4 local other = goto other = other + 1 return other
    local n = 0 ::again:: n = n + 1 if n < 3 then goto again end return n
    for i = 1, 2 do goto continue ::continue:: end
    goto 1
    local имя = {ключ = 1} return имя.ключ

    local n = 0 for i = 1, 2, 0 do n = n + i if n == 5 then return n end end
    for i = 2, 1, 0 do return 'entered' end
    local n = 0 for i = 0.5, 0.5, 0 do n = n + i if n == 2 then return n end end

    keys_of({[10] = 1, [200] = 1, [3000] = 1, [40000] = 1})
    local t = {} for key = 512, 540 do t[key] = 1 t[-key] = 1 end return keys_of(t)
    local t = {} for power = 30, 50 do t[2 ^ power + 1] = 1 end return keys_of(t)
    keys_of({[0] = 1, 1, 1, name = 1}), keys_of({[0] = 1, [1] = 1})
    local t = {} for _, key in ipairs({6, 1, 5, 3}) do t[key] = 1 end return keys_of(t), #t
    local t = {[0] = 1, 2, 3, name = 1} for key in pairs(t) do t[key] = nil end return next(t)
    local x = 1 return #{x, nil, x, nil}, #{nil, nil, x, nil}, #{x, nil, x}
    local t = {} t.uuid = 1 t.name = nil t.bucket = 2 t.lag = nil t.master = 3 t.zone = nil t.replica = 4 return keys_of(t)
    keys_of({[0.5] = 1, [0.9] = 1, [0.99] = 1, [math.huge] = 1})
    next({1, 2, 3}, 4 / 2)
    require('decimal').new(1) == true
    1ULL == true, 0LL == false

    xpcall(function() error('a', 0) end, function(e) fiber.sleep(0) fiber.sleep(0) return e .. 'b' end)
    xpcall(function() local x = nil + 1 end, function(e) fiber.yield() return debug.getinfo(2, 'l').currentline, 2 end)
    xpcall(function() local x = ('a'):rep() end, function(e) fiber.yield() return e end)
    xpcall(function() error(0.001, 0) end, fiber.sleep)
    xpcall(box.error, function(e) fiber.yield() return e.message end, {code = 1, reason = 'from the host'})
    coroutine.wrap(function() return xpcall(error, function(e) fiber.yield() return e end, 'inside', 0) end)()
    fiber.yield() local ok = xpcall(nil, tostring) fiber.yield() return ok
    for _ = 1, 2000 do xpcall(error, fiber.yield) end return 'unharmed'

    setmetatable({}, {__gc = function() finalized = true end}) collectgarbage() collectgarbage() return finalized
    getmetatable(newproxy(true)).__gc = function() finalized = true end collectgarbage() collectgarbage() return finalized
]])
