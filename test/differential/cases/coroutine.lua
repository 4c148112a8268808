local case = require('case')

case.lines[[
coroutine.wrap(function(a) return a + coroutine.yield(a) end)(1)
]]
