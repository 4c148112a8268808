-- Building an index, or checking a format, on a space that other fibers are using.
local case = require('case')
local fiber = require('fiber')
-- With no log, nothing but the build can let another fiber run.
box.cfg({feedback_enabled = false, log_level = 1, wal_mode = 'none'})

local SIZE = 5000
local SECOND = {parts = {2, 'unsigned'}}

local function filled(size)
    if box.space.s then box.space.s:drop() end
    local space = box.schema.space.create('s')
    space:create_index('pk')
    for key = 1, size or SIZE do space:insert({key, key * 10}) end
    return space
end

-- Runs `other` at the first yield of `work`, and gives the outcomes of both.
local function during(work, other)
    local others = 'did not run'
    local helper = fiber.new(function() others = {pcall(other)} end)
    local succeeded, failure = pcall(work)
    local outcome = others
    if helper:status() ~= 'dead' then helper:cancel() end
    fiber.yield()
    return succeeded or failure, outcome
end

local function building(other, options)
    local space = filled()
    local built, others = during(function() space:create_index('second', options or SECOND) end, function()
        return other(space)
    end)
    local second = space.index.second
    return built, others, space:len(), second and {second:len(), second:min(), second:max()}
end

for _, size in ipairs({999, 1000}) do
    case(size .. ' tuples', function()
        local space = filled(size)
        return during(function() space:create_index('second', SECOND) end, function() end)
    end)
end

for _, each in ipairs({
    {'a reader', function(space) return space.index.second, space:get(1) end},
    {'writes behind and ahead', function(space)
        return space:replace({1, 1e6}), space:replace({SIZE, 1}), space:delete(2), space:delete(SIZE - 1)
    end},
    {'inserts at both ends', function(space) return space:insert({0, 0}), space:insert({SIZE + 1, 1e6}) end},
    {'a duplicate behind', function(space) return space:replace({1, 20}) end},
    {'a duplicate ahead', function(space) return space:replace({SIZE, 20}) end},
    {'a duplicate ahead that goes again', function(space) return space:replace({SIZE, 20}), space:delete(SIZE) end},
    {'a misfit behind', function(space) return space:replace({1, 'text'}) end},
    {'a misfit ahead', function(space) return space:replace({SIZE}) end},
    {'another index', function(space) space:create_index('third', SECOND) end},
    {'truncate', function(space) space:truncate() end},
    {'a format', function(space) space:format({{'id', 'unsigned'}}) end},
    {'a new name', function(space) space:rename('other') end},
    {'DDL on another space', function()
        box.schema.space.create('other'):create_index('pk')
        box.space.other:drop()
    end},
}) do
    case(each[1], function() return building(each[2]) end)
end

case('checking a format', function()
    local space = filled()
    local function check() space:format({{'id', 'unsigned'}, {'value', 'unsigned'}}) end
    local refused = {during(check, function() return space:replace({1, 'text'}) end)}
    space:delete(1)
    return refused, {during(check, function() return space:replace({2, 2}) end)}, space:get(2).value
end)

case('a new primary key', function()
    local space = filled()
    local altered, others = during(function() space.index.pk:alter(SECOND) end, function()
        return space:replace({1, 1e6}), space:delete(SIZE)
    end)
    return altered, others, space:len(), space.index.pk:min(), space.index.pk:max()
end)

case('as the first statement of a transaction', function()
    local space = filled()
    local built, others = during(function()
        box.begin()
        space:create_index('second', SECOND)
        space:insert({0, 0})
        box.commit()
    end, function() return space:delete(1) end)
    return built, others, space.index.second:select({}, {limit = 2})
end)

case('rolled back after it', function()
    local space = filled()
    box.begin()
    space:create_index('second', SECOND)
    box.rollback()
    return space.index.second, space:create_index('second', SECOND):len()
end)

case('a cancelled builder goes on', function()
    local space = filled()
    local builder = fiber.new(function() return space:create_index('second', SECOND):len() end)
    builder:set_joinable(true)
    fiber.yield()
    builder:cancel()
    pcall(builder.join, builder)
    return space.index.second:len()
end)

case('triggers and counters see one request', function()
    local space, calls = filled(), 0
    local function count() calls = calls + 1 end
    box.space._index:before_replace(count)
    box.space._index:on_replace(count)
    local inserts = box.stat().INSERT.total
    local built, others = during(function() space:create_index('second', SECOND) end, function() end)
    return built, others, calls, box.stat().INSERT.total - inserts
end)

os.exit(0)
