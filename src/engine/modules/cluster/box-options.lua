-- Calls box.cfg with the options that the cluster config stands for.
local import = ...
local state = import('cluster/state')
local events = import('cluster/newer-calls/box-events')

local NAME_FIELD = 4

local function check_name(what, stored, configured)
    if stored == nil or stored == configured then return end
    local advice = 'Start it under the name that it had, or give it data folders of its own.'
    error(('%s name mismatch. Snapshot: %s, config: %s. %s'):format(what, stored, configured, advice), 0)
end

local function check_names(hierarchy)
    local set, member = box.space._schema:get({'ctl_replicaset_name'}), box.space._cluster:get({box.info.id})
    check_name('Replicaset', set and set[2], hierarchy.replicaset)
    check_name('Instance', member and member[NAME_FIELD], hierarchy.instance)
end

local function leave_out_fixed(options, fixed_names)
    local warnings = {}
    for _, name in ipairs(fixed_names) do
        if options[name] ~= box.cfg[name] then
            local warning = 'box_cfg.apply: non-dynamic option %s will not be set until the instance is restarted'
            table.insert(warnings, warning:format(name))
        end
        options[name] = nil
    end
    state.warn('box.cfg', warnings)
end

return function(plan)
    local options = plan.box_options
    if type(box.cfg) == 'table' then
        box.session.su('admin', check_names, plan.hierarchy)
        leave_out_fixed(options, plan.fixed_options)
        box.cfg(options)
    elseif plan.has_data then
        -- No client may write before the data is known to be this instance's.
        local read_only = options.read_only
        options.read_only = true
        box.cfg(options)
        check_names(plan.hierarchy)
        box.cfg({read_only = read_only})
    else
        box.cfg(options)
        check_names(plan.hierarchy)
    end
    events.refresh()
end
