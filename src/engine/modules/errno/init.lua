local import = ...
local host = import('errno/errno.host')

return setmetatable({strerror = host.strerror}, {
    __index = host.codes,
    __call = host.call,
    __newindex = function() error("Can't create new errno constants", 0) end,
})
