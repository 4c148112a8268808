-- Puts the config's defaults under the options that the script gives to box.cfg.

local fiber = require('fiber')
local json = require('json')

local folders = part('folders')
local role = part('role')

local CURRENT_NAMES = {
    logger = 'log',
    logger_nonblock = 'log_nonblock',
    panic_on_snap_error = 'force_recovery',
    panic_on_wal_error = 'force_recovery',
    replication_source = 'replication',
    slab_alloc_arena = 'memtx_memory',
    slab_alloc_maximal = 'memtx_max_tuple_size',
    slab_alloc_minimal = 'memtx_min_tuple_size',
    snap_dir = 'memtx_dir',
    snapshot_count = 'checkpoint_count',
    snapshot_period = 'checkpoint_interval',
}

local configuration = {}
local plan
-- What the script has set itself, under current names.
local chosen = {}

local function current_name(name)
    return CURRENT_NAMES[name] or name
end

local function is_plain_options(options)
    return options == nil or type(options) == 'table'
end

-- ctl has already detached the process, locked the pid file and, if it could, changed the user.
local function without_process_options(options)
    local kept = {}
    for name, value in pairs(options or {}) do kept[name] = value end
    kept.background, kept.pid_file = nil, nil
    if not plan.mayChangeUser then kept.username = nil end
    return kept
end

local function note_chosen(options)
    for name, value in pairs(options) do chosen[current_name(name)] = value end
end

local function with_defaults(options, defaults)
    for name, value in pairs(defaults) do
        if chosen[current_name(name)] == nil then options[name] = value end
    end
    return options
end

-- A build without the feedback daemon has no option to turn it off, and needs none.
local function call_leniently(configure, options)
    if options.feedback_enabled ~= false then return configure(options) end
    local succeeded, problem = pcall(configure, options)
    if succeeded then return end
    if not tostring(problem):find("'feedback_enabled': unexpected option", 1, true) then error(problem, 0) end
    options.feedback_enabled = nil
    return configure(options)
end

-- Whether the caller of box.cfg is a line from a console or a client, and not a file of the application.
local function is_typed(caller)
    local is_file = caller and caller.source:find('^@') and not caller.source:find('^@builtin/')
    return not is_file and box.session.type() ~= 'background'
end

-- From its first call on, box.cfg is a table that can be called. In Tarantool 3 it only stands for the table of
-- values, and must stay empty.
local function adopt_configured_table(background)
    local metatable = getmetatable(box.cfg)
    local values = type(metatable.__index) == 'table' and metatable.__index or box.cfg
    rawset(values, 'pid_file', plan.pidFile)
    rawset(values, 'background', plan.isBackground and background ~= false)
    if plan.user then rawset(values, 'username', plan.user.name) end

    local cfg, orig_cfg_call = box.cfg, metatable.__call
    configuration.apply = function(options)
        return call_leniently(function(changes) return orig_cfg_call(cfg, changes) end, role.over(options))
    end
    metatable.__call = function(self, options)
        if not is_plain_options(options) then return orig_cfg_call(self, options) end
        options = without_process_options(options)
        note_chosen(options)
        if is_typed(debug.getinfo(2, 'S')) then role.check_typed(options) else options = role.over(options) end
        return call_leniently(function(changes) return orig_cfg_call(self, changes) end, options)
    end
end

-- `hooks.before(own_paths, all_paths, log)` and `hooks.after(succeeded)` surround the call that starts the database.
--
-- Libraries find their way through tarantoolctl's wrappers by the names of the upvalues, so `orig_cfg`, `default_cfg`
-- and `orig_cfg_call` must keep theirs.
function configuration.install(launch_plan, hooks)
    plan = launch_plan
    role.use(plan.roleFile)
    local orig_cfg, default_cfg = box.cfg, plan.defaults
    local is_started = false
    -- From 2.8 on these would stand in for the options that `without_process_options` takes out.
    os.setenv('TT_BACKGROUND', nil)
    os.setenv('TT_PID_FILE', nil)
    if not plan.mayChangeUser then os.setenv('TT_USERNAME', nil) end

    local function start(options)
        local from_environment = box.internal and box.internal.cfg
        local work_dir = options.work_dir or from_environment and from_environment.env.work_dir
        local own = folders.named_by(chosen, work_dir)
        local current = {}
        for name, value in pairs(options) do current[current_name(name)] = value end
        local paths = folders.named_by(current, work_dir)
        folders.refuse_fresh(plan.knownData, paths)
        folders.create(own)
        folders.record(own, plan.pathsFile)
        hooks.before(own, paths, current.log)
        call_leniently(orig_cfg, role.over(options, true))
    end

    box.cfg = function(given)
        if not is_plain_options(given) or is_started then
            return orig_cfg(is_plain_options(given) and without_process_options(given) or given)
        end
        fiber.name(plan.name, {truncate = true})
        local options, outermost = without_process_options(given), box.cfg
        chosen = {}
        note_chosen(options)
        is_started = true
        local succeeded, problem = pcall(start, with_defaults(options, default_cfg))
        is_started = type(box.cfg) == 'table' and box.cfg ~= outermost
        -- A refusal puts the engine's own function back.
        if is_started then adopt_configured_table(given and given.background) else box.cfg = outermost end
        hooks.after(succeeded)
        if not succeeded then error(problem, 0) end
        -- Under tarantoolctl, the script's table holds the defaults afterwards.
        for name, value in pairs(given and options or {}) do
            if given[name] == nil then rawset(given, name, value) end
        end
    end
end

-- Applies a fresh set of defaults, and returns the names that changed. What the script has set still wins.
function configuration.reload(defaults)
    if not configuration.apply then error('it has not finished box.cfg yet', 0) end
    local changes, names = {}, {}
    for name, value in pairs(defaults) do
        if chosen[current_name(name)] == nil and json.encode(value) ~= json.encode(plan.defaults[name]) then
            changes[name] = value
            table.insert(names, name)
        end
    end
    for name in pairs(plan.defaults) do
        if defaults[name] == nil and chosen[current_name(name)] == nil then
            error(("option '%s' was removed, and only a restart brings its default back"):format(name), 0)
        end
    end
    configuration.apply(changes)
    plan.defaults = defaults
    return names
end

return configuration
