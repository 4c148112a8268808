local here = require('fio').dirname(arg[0])
assert(loadfile(here .. '/../member.lua'))(2, {is_master = false})
