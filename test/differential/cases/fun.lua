local case = require('case')

case.lines[==[
fun = require('fun') range, op = fun.range, fun.op
function rows(...) local all = {} fun.each(function(...) all[#all + 1] = table.concat({...}, ':') end, ...) return table.concat(all, ' ') end
function odd(n) return n % 2 == 1 end function small(n) return n < 3 end
rows({1, 2}), rows({a = 1}), rows('ab'), rows(''), rows({}), rows(ipairs({'x'})), tostring(range(1))
fun.iter(1)
fun.iter()
rows(range(3)), rows(range(-3)), rows(range(0)), rows(range(2, 4)), rows(range(4, 2)), rows(range(0, 1, 0.5)), rows(range(5, 0, 1))
range(1, 2, 0)
range('a', 2, 1)
rows(fun.duplicate('a', 'b'):take(2)), rows(fun.zeros():take(2)), rows(fun.ones():take(1)), rows(fun.tabulate(math.abs):take(3)), rows(fun.rands(5, 6):take(2))
fun.nth(2, {'a', 'b'}), fun.nth(3, {'a'}), fun.head({'a'}), rows(fun.tail({1, 2, 3})), rows(fun.cdr({})), fun.enumerate({'a'}):nth(1)
fun.head({})
fun.nth(0, {1})
rows(fun.take(2, range(5))), rows(fun.take(small, range(5))), rows(fun.drop(3, range(5))), rows(fun.drop(small, range(5))), rows(fun.drop_n(9, range(2)))
local first, rest = fun.span(2, range(4)) return rows(first), rows(rest)
local yes, no = range(5):partition(odd) return rows(yes), rows(no)
fun.index('b', {'a', 'b'}), fun.index('z', {'a'}), rows(fun.indexes('a', 'aba'))
rows(fun.filter(odd, range(5))), rows(fun.grep('^a', {'ab', 'ba'})), rows(fun.grep(odd, range(3))), rows(fun.remove_if(odd, range(3)))
fun.foldl(op.add, 10, range(4)), range(4):reduce(op.mul, 1), fun.length(range(4)), fun.sum(range(4)), fun.product(range(4)), fun.sum({})
fun.totable(range(3)), fun.tomap(fun.zip({'a', 'b'}, range(2))), fun.is_null({}), fun.is_null({1})
fun.all(odd, {1, 3}), fun.all(odd, {1, 2}), fun.all(odd, {}), fun.any(odd, {2, 3}), fun.any(odd, {2}), fun.any(odd, {}), fun.any(tostring, {1})
fun.min({3, 1, 2}), fun.max({'a', 'c'}), fun.min_by(math.max, {1, 2}), fun.maximum(range(3))
fun.min({})
fun.is_prefix_of({1}, {1, 2}), fun.is_prefix_of({1, 3}, {1, 2}), fun.is_prefix_of({}, {}), fun.is_prefix_of({1, 2}, {1})
rows(fun.map(function(n) return n, n * n end, range(2))), rows(fun.enumerate('ab')), rows(fun.intersperse('x', range(2)))
rows(fun.zip(range(5), 'ab', {7, 8, 9})), rows(fun.zip()), rows(range(2):zip({'a', 'b'})), rows(fun.cycle({1, 2}):take(5))
rows(fun.chain(range(2), {}, 'ab', range(1))), rows(fun.chain()), rows(range(1):chain({5}))
local twice = range(3):map(op.unm) return rows(twice), rows(twice)
for state, value in range(2):map(tostring) do print(state, value) end
op.div(7, 2), op.floordiv(-7, 2), op.intdiv(-7, 2), op.mod(7, 2), op.pow(2, 3), op.neq(1), op.concat('a', 1), op.len('ab'), op.lnot(1), op.truth(1), op.lor(false, 2)
]==]
