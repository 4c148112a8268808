-- Lazy iterators. `fun.map(f, source)` and `fun.iter(source):map(f)` are the same.
local import = ...
local iterator = import('fun/iterator')
local transforms = import('fun/transforms')
local reducers = import('fun/reducers')

local open, methods = iterator.open, iterator.methods
local fun = {wrap = iterator.wrap, operator = import('fun/operators'), op = import('fun/operators')}

local NO_ARGUMENT = 'length is_null sum product min max totable tomap head tail enumerate cycle'
local ALIASES = {
    each = 'for_each foreach', head = 'car', tail = 'cdr', span = 'split split_at', filter = 'remove_if',
    index = 'index_of elem_index', indexes = 'indices elem_indexes elem_indices', foldl = 'reduce', all = 'every',
    any = 'some', min = 'minimum', max = 'maximum', min_by = 'minimum_by', max_by = 'maximum_by',
}

local function define(name, operate)
    methods[name] = function(self, ...) return operate(self.gen, self.param, self.state, ...) end
    fun[name] = function(argument, ...)
        local gen, param, state = open(...)
        return operate(gen, param, state, argument)
    end
end

for name, operate in pairs(transforms.of_one) do define(name, operate) end
for name, operate in pairs(reducers) do define(name, operate) end
for name, combine in pairs(transforms.of_many) do fun[name], methods[name] = combine, combine end
for name, generate in pairs(import('fun/generators')) do fun[name] = generate end

function fun.iter(...) return iterator.wrap(open(...)) end
function fun.foldl(fn, start, ...) return fun.iter(...):foldl(fn, start) end
function fun.is_prefix_of(prefix, other) return fun.iter(prefix):is_prefix_of(other) end

for name in NO_ARGUMENT:gmatch('%S+') do
    fun[name] = function(...) return methods[name]((fun.iter(...))) end
end

for name, aliases in pairs(ALIASES) do
    for alias in aliases:gmatch('%S+') do fun[alias], methods[alias] = fun[name], methods[name] end
end

-- require('fun')() makes every function a global.
return setmetatable(fun, {
    __call = function()
        for name, value in pairs(fun) do rawset(_G, name, value) end
    end,
})
