local case = require('case')

buffer, ffi, fiber, fun = require('buffer'), require('ffi'), require('fiber'), require('fun')
key_def, merger, msgpack = require('key_def'), require('merger'), require('msgpack')
by_first = key_def.new({{fieldno = 1, type = 'unsigned'}})
from_table, from_buffer = merger.new_source_fromtable, merger.new_source_frombuffer

function packed(...)
    local made = buffer.ibuf()
    for _, value in ipairs({...}) do msgpack.encode(value, made) end
    return made
end

function slowly(list, index)
    fiber.yield()
    return next(list, index)
end

function failure(source)
    local _, problem = pcall(source.select, source)
    return problem.type, problem.message
end

case.lines([==[
s = from_table({{1}, box.tuple.new(2)}) return type(s), ffi.typeof(s), s.other, s:select(), s:select()
from_buffer(packed({{1, 'a'}, {2}})):select(), from_buffer(buffer.ibuf()):select()
merger.new_table_source(slowly, {{{1}}, {}, {{2}, {3}}}):select()
merger.new_buffer_source(slowly, {packed({{1}}), packed({}), packed({{2}})}):select()
merger.new_tuple_source(fun.range(3):map(function(n) return {n} end)):select()
merger.new(by_first, {}):select()
merger.new(by_first, {from_table({{1}, {4}}), from_buffer(packed({{2}, {5}})), merger.new_tuple_source(slowly, {{3}})}):select()
merger.new(by_first, {from_table({{4}, {1}}), from_table({}), from_table({{3}, {2}})}, {reverse = true}):select()
merger.new(by_first, {merger.new(by_first, {from_table({{3}}), from_table({{1}})}), from_table({{2}})}):select()
s = from_table({{1}, {2}, {3}, {4}}) return s:select({limit = 0}), s:select({limit = 1}), s:select({limit = '2'}), s:select({limit = -1})
from_table({{1}, {2}, {3}}):pairs():map(function(tuple) return tuple[1] * 2 end):take(2):totable()
local seen = {} for _, tuple in pairs(from_table({{1}, {2}})) do seen[#seen + 1] = tuple end return seen
gen, param, state = from_table({}):ipairs() return gen(param, state)
b = packed('before') return select('#', from_table({{1}, {2}, {3}}):select({buffer = b, limit = 2})), ffi.string(b.rpos, b:size())
b = packed({{1}, {2}}, 'after') s = from_buffer(b) return s:select({limit = 1}), b:size(), s:select({limit = 1}), msgpack.decode(b.rpos, b:size()) == 'after'
k = key_def.new({{fieldno = 2, type = 'string', is_nullable = true}, {fieldno = 1, type = 'number', path = 'a'}})
merger.new(k, {from_table({{{a = 1}, 'x'}}), from_table({{{a = 2}}, {{a = 0.5}, 'x'}})}):select()
merger.new(ffi.cast('struct key_def &', by_first), {from_table({{1}})}):select()

merger.new()
merger.new({}, {})
merger.new(by_first, {}, 1)
merger.new(by_first, {}, {reverse = 1})
merger.new(by_first, {from_table({}), 1ULL})
merger.new_table_source({})
merger.new_buffer_source(next, 1, 2, 3)
merger.new_tuple_source()
from_table(1)
from_buffer({})
s:select(1)
s:select({buffer = 1})
s:select({buffer = box.NULL})
s:select({limit = 'a'})
s:pairs(1)
gen(1, s)
failure(from_table({1}))
failure(from_table({{a = 1}}))
(failure(from_buffer(packed(1))))
b = packed({{1, 2}}) b.wpos = b.wpos - 1 return failure(from_buffer(b))
b = packed({{1}, {2}}) b.wpos = b.wpos - 2 return failure(from_buffer(b))
failure(merger.new_table_source(next, {1}))
failure(merger.new_buffer_source(next, {{}}))
failure(merger.new_tuple_source(function() return 1, 2, 3 end))
failure(merger.new_table_source(function() return 1 end))
merger.new_tuple_source(function() end):select()
failure(merger.new_tuple_source(function() error('inside', 0) end))
failure(merger.new_tuple_source(function() error(setmetatable({}, {__tostring = function() return 'shown' end})) end))
failure(merger.new_tuple_source(function() box.error(box.error.TIMEOUT) end))
failure(merger.new(by_first, {from_table({{'a'}})}))
failure(merger.new(by_first, {from_table({box.tuple.new()})}))
failure(merger.new(k, {merger.new(by_first, {from_table({{1, 2}})})}))
]==])

for _, reverse in ipairs({false, true}) do
    case('ties among many sources, reverse = ' .. tostring(reverse), function()
        local sources = {}
        for number = 1, 7 do
            local keys = reverse and fun.range(6, 1, -(number % 3 + 1)) or fun.range(1, 6, number % 3 + 1)
            sources[number] = from_table(keys:map(function(key) return {key, number} end):totable())
        end
        local merged = merger.new(by_first, sources, {reverse = reverse})
        return table.concat(merged:pairs():map(function(tuple) return tuple[1] .. ':' .. tuple[2] end):totable(), ' ')
    end)
end
