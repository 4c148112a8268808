-- The parts of `box` that concern the instance as a whole: its options, its state, its figures and its files.
local import = ...

return function(box, hooks)
    local ctl = import('box-server/ctl')
    local files = import('box-server/files.host')
    box.ctl = ctl.api
    box.runtime = {info = function() return import('box-server/statistics').runtime() end}

    local function on_configuring()
        hooks.on_configuring()
        box.info = import('box-server/info')
        box.stat = import('box-server/statistics').stat
        box.slab = import('box-server/statistics').slab
        box.snapshot = files.snapshot
        box.backup = {start = files.start_backup, stop = files.stop_backup}
        ctl.run_schema_triggers()
    end

    box.cfg = import('box-server/cfg')(box, on_configuring)
end
