-- An iterator is a generator function, a parameter and a state. `gen(param, state)` returns the next state and the
-- values, or nil at the end. States are never changed in place, so an iterator can be run more than once.
local iterator = {methods = {}}

local metatable = {
    __index = iterator.methods,
    __call = function(self, param, state) return self.gen(param, state) end,
    __tostring = function() return '<generator>' end,
}

function iterator.wrap(gen, param, state)
    return setmetatable({gen = gen, param = param, state = state}, metatable), param, state
end

function iterator.methods:unwrap()
    return self.gen, self.param, self.state
end

function iterator.is(value)
    return type(value) == 'table' and getmetatable(value) == metatable
end

function iterator.nothing() return nil end

local function next_item(list, index)
    local item = list[index + 1]
    if not rawequal(item, nil) then return index + 1, item end
end

local function next_pair(map, previous)
    local key, value = next(map, previous)
    return key, key, value
end

local function next_character(text, index)
    if index < #text then return index + 1, text:sub(index + 1, index + 1) end
end

--- The generator, parameter and state of anything that can be iterated.
function iterator.open(source, param, state)
    if source == nil then error('invalid iterator') end
    local kind = type(source)
    if kind == 'function' then return source, param, state end
    if kind == 'string' then return next_character, source, 0 end
    if kind ~= 'table' then error(('object %s of type "%s" is not iterable'):format(tostring(source), kind)) end
    if iterator.is(source) then return source.gen, source.param, source.state end
    local custom = getmetatable(source)
    custom = type(custom) == 'table' and (custom.__ipairs or custom.__pairs)
    if custom then return custom(source) end
    if #source > 0 then return next_item, source, 0 end
    return next_pair, source, nil
end

--- Opens each argument, as {gen, param, state}. The last may be followed by its own parameter and state.
function iterator.open_all(...)
    local count, sources = select('#', ...), {...}
    local last = sources[count - 2]
    if iterator.is(last) and rawequal(last.param, sources[count - 1]) and rawequal(last.state, sources[count]) then
        count = count - 2
    end
    local opened = {}
    for index = 1, count do opened[index] = {iterator.open(sources[index])} end
    return opened
end

return iterator
