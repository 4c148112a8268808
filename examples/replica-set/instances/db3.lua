local here = require('fio').dirname(arg[0])
assert(loadfile(here .. '/../member.lua'))(3, {is_master = false})
