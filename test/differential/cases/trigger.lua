local case = require('case')

case.lines[==[
list, calls = require('internal.trigger').new('on_event'), {}
function noting(name) return function(...) table.insert(calls, name .. select('#', ...)) end end
function run(...) calls = {} list:run(...) return table.concat(calls, ' ') end
a, b, c = noting('a'), noting('b'), setmetatable({}, {__call = noting('c')})
list, list(), list:run()
list(a)
list(b), list(c), list(a), #list, #list(), list() ~= list
run(1, nil)
list(b, a) == a, run()
list(nil, b) == b, run()
list(box.NULL, c) == c, run(), #list(box.NULL, box.NULL)
list(nil, c)
list(a, c)
list(1)
list(false)
list({})
list(a, 'b')
function once() list(nil, once) end
list(once, b) == b, list(b), run(), run()
list(function() error('stop', 0) end, a) == a
run()
calls
require('internal.trigger').new()(1)
]==]
