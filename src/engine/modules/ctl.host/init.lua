-- The system calls that ctl's launcher needs, and that it makes by ffi on real Tarantool.
local import = ...

return import('ctl.host/process.host')
