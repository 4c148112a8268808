-- What the cases share. A file of cases returns them by title; the first argument chooses one.
local fiber, json = require('fiber'), require('json')

local t = {kind = os.getenv('SQL_KIND')}
t.driver = require(t.kind)

function t.options(more)
    local options = json.decode(os.getenv('SQL_OPTIONS'))
    for name, value in pairs(more or {}) do options[name] = value end
    return options
end

function t.connect(more) return t.driver.connect(t.options(more)) end

-- Tells 1 from '1', from a decimal 1 and from 1LL.
local function show(value)
    if type(value) == 'string' then return ('%q'):format(value) end
    if type(value) == 'number' then return ('%.17g'):format(value) end
    if type(value) ~= 'table' then return type(value) .. ' ' .. tostring(value) end
    local fields = {}
    for key, field in pairs(value) do fields[#fields + 1] = key .. ' = ' .. show(field) end
    table.sort(fields)
    return '{' .. table.concat(fields, ', ') .. '}'
end

function t.same(got, expected)
    if show(got) ~= show(expected) then error(('got %s\nexpected %s'):format(show(got), show(expected)), 2) end
end

function t.fails(part, ...)
    local ok, failure = pcall(...)
    if ok or not tostring(failure):find(part, 1, true) then
        error(('expected an error with %q, got %s'):format(part, ok and 'none' or tostring(failure)), 2)
    end
    return tostring(failure)
end

function t.value(conn, ...) return conn:execute(...)[1][1].v end

function t.wait(condition)
    local deadline = fiber.clock() + 60
    while not condition() do
        if fiber.clock() > deadline then error('waited in vain', 2) end
        fiber.sleep(0.01)
    end
end

function t.spawn(...)
    local worker = fiber.new(...)
    worker:set_joinable(true)
    return worker
end

return t
