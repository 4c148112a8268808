local import = ...
local host = import('tarantool/tarantool.host')

return {
    version = host.version,
    package = 'Tarantool',
    build = {target = host.target, options = '', compiler = host.runtime, flags = '', mod_format = 'so'},
    uptime = host.uptime,
    pid = host.pid,
}
