-- Iterators made from another. Each takes that one's generator, parameter and state, then its own arguments.
local import = ...
local iterator = import('fun/iterator')

local wrap = iterator.wrap
local transforms = {}

function transforms.map(gen, param, state, fn)
    local function apply(next_state, ...)
        if next_state ~= nil then return next_state, fn(...) end
    end
    return wrap(function(_, current) return apply(gen(param, current)) end, param, state)
end

function transforms.filter(gen, param, state, predicate)
    local function keep(next_state, ...)
        if next_state == nil then return nil end
        if predicate(...) then return next_state, ... end
        return keep(gen(param, next_state))
    end
    return wrap(function(_, current) return keep(gen(param, current)) end, param, state)
end

function transforms.grep(gen, param, state, test)
    local predicate = type(test) == 'string' and function(text) return string.find(text, test) ~= nil end or test
    return transforms.filter(gen, param, state, predicate)
end

function transforms.partition(gen, param, state, predicate)
    local function opposite(...) return not predicate(...) end
    return (transforms.filter(gen, param, state, predicate)), transforms.filter(gen, param, state, opposite)
end

local function numbered(number, state, ...)
    if state ~= nil then return {number, state}, number, ... end
end

function transforms.enumerate(gen, param, state)
    return wrap(function(_, current) return numbered(current[1] + 1, gen(param, current[2])) end, param, {0, state})
end

local function counted(count, state, ...)
    if state ~= nil then return {count, state}, ... end
end

function transforms.take_n(gen, param, state, count)
    if count < 0 then error('invalid first argument to take_n') end
    return wrap(function(_, current)
        if current[1] < count then return counted(current[1] + 1, gen(param, current[2])) end
    end, param, {0, state})
end

function transforms.take_while(gen, param, state, predicate)
    if type(predicate) ~= 'function' then error('invalid first argument to take_while') end
    local function keep(next_state, ...)
        if next_state ~= nil and predicate(...) then return next_state, ... end
    end
    return wrap(function(_, current) return keep(gen(param, current)) end, param, state)
end

function transforms.drop_n(gen, param, state, count)
    if count < 0 then error('invalid first argument to drop_n') end
    for _ = 1, count do
        state = gen(param, state)
        if state == nil then return wrap(iterator.nothing) end
    end
    return wrap(gen, param, state)
end

function transforms.drop_while(gen, param, state, predicate)
    if type(predicate) ~= 'function' then error('invalid first argument to drop_while') end
    local function skip(current, next_state, ...)
        if next_state == nil then return wrap(iterator.nothing) end
        if not predicate(...) then return wrap(gen, param, current) end
        return skip(next_state, gen(param, next_state))
    end
    return skip(state, gen(param, state))
end

function transforms.take(gen, param, state, limit)
    return (type(limit) == 'number' and transforms.take_n or transforms.take_while)(gen, param, state, limit)
end

function transforms.drop(gen, param, state, limit)
    return (type(limit) == 'number' and transforms.drop_n or transforms.drop_while)(gen, param, state, limit)
end

function transforms.span(gen, param, state, limit)
    return (transforms.take(gen, param, state, limit)), transforms.drop(gen, param, state, limit)
end

function transforms.tail(gen, param, state)
    return transforms.drop_n(gen, param, state, 1)
end

function transforms.indexes(gen, param, state, wanted)
    local matches = transforms.enumerate(gen, param, state):filter(function(_, value) return value == wanted end)
    return matches:map(function(number) return number end)
end

function transforms.intersperse(gen, param, state, separator)
    return wrap(function(_, current)
        if current[1] % 2 == 1 then return {current[1] + 1, current[2]}, separator end
        return counted(current[1] + 1, gen(param, current[2]))
    end, param, {0, state})
end

function transforms.cycle(gen, param, state)
    local function restart_at_end(next_state, ...)
        if next_state == nil then return gen(param, state) end
        return next_state, ...
    end
    return wrap(function(_, current) return restart_at_end(gen(param, current)) end, param, state)
end

local combiners = {}

function combiners.zip(...)
    local sources, first_states = iterator.open_all(...), {}
    if #sources == 0 then return wrap(iterator.nothing) end
    for index, source in ipairs(sources) do first_states[index] = source[3] end
    return wrap(function(_, states)
        local next_states, values = {}, {}
        for index, source in ipairs(sources) do
            next_states[index], values[index] = source[1](source[2], states[index])
            if next_states[index] == nil then return nil end
        end
        return next_states, unpack(values, 1, #sources)
    end, sources, first_states)
end

function combiners.chain(...)
    local sources = iterator.open_all(...)
    if #sources == 0 then return wrap(iterator.nothing) end
    local function advance(index, state, ...)
        if state ~= nil then return {index, state}, ... end
        local source = sources[index + 1]
        if source then return advance(index + 1, source[1](source[2], source[3])) end
    end
    return wrap(function(_, current)
        local source = sources[current[1]]
        return advance(current[1], source[1](source[2], current[2]))
    end, sources, {1, sources[1][3]})
end

return {of_one = transforms, of_many = combiners}
