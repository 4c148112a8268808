-- The classic language's administrative statements.
local actions = {
    ['ping'] = function() return 'ok' end,
    ['save snapshot'] = function() return box.snapshot() end,
    ['show info'] = function() return box.info() end,
    ['show stat'] = function() return box.stat() end,
    ['show slab'] = function() return box.slab.info() end,
    ['show fiber'] = function() return require('fiber').info({backtrace = false}) end,
    ['show configuration'] = function() return box.cfg end,
}

return actions[...]()
