-- box.cfg: a function until its first call, and from then on a table of the options that can be called.
local import = ...
local host = import('box-server/cfg.host')

return function(box, on_configuring)
    local cfg, unlocked
    local is_locked = false

    local function show(names, options)
        local values = host.values()
        for _, name in ipairs(names) do
            rawset(cfg, name, type(options[name]) == 'table' and table.deepcopy(options[name]) or values[name])
        end
        import('log/settings').show_in(cfg, 'log_')
        require('title').update({custom_title = values.custom_proc_title or '', status = host.status()})
    end

    local configure

    local function start(options)
        local names = host.prepare(options)
        cfg = setmetatable(host.values(), {
            __call = function(_, changes) configure(changes) end,
            __newindex = function() error('Attempt to modify a read-only table', 2) end,
        })
        show(names, options)
        box.cfg = cfg
        local ok, failure = pcall(on_configuring)
        if not ok then host.abandon(tostring(failure)) end
        host.load()
        return names
    end

    local function apply(options)
        show(cfg and host.reconfigure(options) or start(options), options)
        host.await_peers()
    end

    -- A call may yield, and the next must not begin until it has ended.
    function configure(options)
        if options ~= nil and type(options) ~= 'table' then error('box.cfg: the options should be a table', 2) end
        while is_locked do
            unlocked = unlocked or require('fiber').cond()
            unlocked:wait()
        end
        is_locked = true
        local ok, failure = pcall(apply, options == nil and {} or options)
        is_locked = false
        if unlocked then unlocked:broadcast() end
        if not ok then error(failure, 0) end
    end

    return configure
end
