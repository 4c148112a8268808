-- What runs an iterator to get an answer. Each takes the generator, parameter and state, then its own arguments.
local import = ...
local iterator = import('fun/iterator')

local reducers = {}

--- Calls `visit` with each set of values until it returns true. Returns whether it did.
local function find(gen, param, state, visit)
    local function step(next_state, ...)
        if next_state == nil then return false end
        if visit(...) then return true end
        return step(gen(param, next_state))
    end
    return step(gen(param, state))
end

function reducers.each(gen, param, state, fn)
    find(gen, param, state, function(...) fn(...) end)
end

function reducers.foldl(gen, param, state, fn, total)
    find(gen, param, state, function(...) total = fn(total, ...) end)
    return total
end

function reducers.any(gen, param, state, predicate)
    return find(gen, param, state, predicate)
end

function reducers.all(gen, param, state, predicate)
    return not find(gen, param, state, function(...) return not predicate(...) end)
end

function reducers.length(gen, param, state)
    local count = 0
    for _ in gen, param, state do count = count + 1 end
    return count
end

function reducers.is_null(gen, param, state)
    return gen(param, state) == nil
end

function reducers.sum(gen, param, state)
    return reducers.foldl(gen, param, state, function(total, value) return total + value end, 0)
end

function reducers.product(gen, param, state)
    return reducers.foldl(gen, param, state, function(total, value) return total * value end, 1)
end

local function define_extreme(name, pick)
    local function by(gen, param, state, choose)
        local next_state, best = gen(param, state)
        if next_state == nil then error(name .. ': iterator is empty') end
        for _, value in gen, param, next_state do best = choose(best, value) end
        return best
    end
    reducers[name .. '_by'] = by
    reducers[name] = function(gen, param, state) return by(gen, param, state, pick) end
end

define_extreme('min', function(best, value) return value < best and value or best end)
define_extreme('max', function(best, value) return value > best and value or best end)

function reducers.totable(gen, param, state)
    local list = {}
    for _, value in gen, param, state do list[#list + 1] = value end
    return list
end

function reducers.tomap(gen, param, state)
    local map = {}
    for _, key, value in gen, param, state do map[key] = value end
    return map
end

local function values_or_nil(state, ...)
    if state == nil then return nil end
    return ...
end

function reducers.nth(gen, param, state, position)
    if position <= 0 then error('invalid first argument to nth') end
    for _ = 2, position do
        state = gen(param, state)
        if state == nil then return nil end
    end
    return values_or_nil(gen(param, state))
end

local function first_values(state, ...)
    if state == nil then error('head: iterator is empty') end
    return ...
end

function reducers.head(gen, param, state)
    return first_values(gen(param, state))
end

function reducers.index(gen, param, state, wanted)
    local position = 0
    for _, value in gen, param, state do
        position = position + 1
        if value == wanted then return position end
    end
    return nil
end

function reducers.is_prefix_of(gen, param, state, other)
    local other_gen, other_param, other_state = iterator.open(other)
    for _, value in gen, param, state do
        local other_value
        other_state, other_value = other_gen(other_param, other_state)
        if other_state == nil or other_value ~= value then return false end
    end
    return true
end

return reducers
