-- Starts the instance that a cluster config describes, as Tarantool 3 does. Nothing here loads without one.
local import = ...
local host = import('cluster/cluster.host')

return function(name, path)
    host.choose(name, path)
    import('cluster/newer-calls/install')(name)
    package.loaded.config = import('cluster/config')
    local lifecycle = import('cluster/lifecycle')
    host.on_reload_signal(function()
        local ok, failure = pcall(lifecycle.reload)
        if not ok then require('log').warn('Configuration reloading by SIGUSR2 is failed: %s', tostring(failure)) end
    end)
    local ok, failure = pcall(lifecycle.start)
    if ok then return end
    host.report_failed_start(tostring(failure))
    os.exit(1)
end
