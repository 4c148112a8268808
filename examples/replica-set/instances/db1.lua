local here = require('fio').dirname(arg[0])
assert(loadfile(here .. '/../member.lua'))(1, {is_master = true})
