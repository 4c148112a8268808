-- Puts the config's defaults under the options that the script gives to box.cfg.

local fio = require('fio')
local json = require('json')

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
local FOLDER_OPTIONS = {wal_dir = 'walDir', memtx_dir = 'memtxDir', vinyl_dir = 'vinylDir'}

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

local function with_defaults(options)
    for name, value in pairs(plan.defaults) do
        if chosen[current_name(name)] == nil then options[name] = value end
    end
    return options
end

-- The absolute paths that the script has chosen in place of the config's.
local function chosen_paths(work_dir)
    local function absolute(path)
        local is_relative = path:sub(1, 1) ~= '/'
        return fio.abspath(is_relative and type(work_dir) == 'string' and work_dir .. '/' .. path or path)
    end
    local paths = {}
    for option, key in pairs(FOLDER_OPTIONS) do
        if type(chosen[option]) == 'string' then paths[key] = absolute(chosen[option]) end
    end
    local log = chosen.log
    if type(log) == 'string' and log ~= '' and not (log:find('^|') or log:find('^pipe:') or log:find('^syslog:')) then
        paths.logFile = absolute((log:gsub('^file:', '')))
    end
    return paths
end

-- Lets ctl find those paths while the instance is stopped.
local function record_paths(paths)
    if next(paths) == nil then return os.remove(plan.pathsFile) end
    local unfinished = plan.pathsFile .. '.new'
    local file = assert(io.open(unfinished, 'w'))
    assert(file:write(json.encode(paths)))
    assert(file:close())
    assert(os.rename(unfinished, plan.pathsFile))
end

-- From its first call on, box.cfg is a table that can be called.
local function adopt_configured_table()
    rawset(box.cfg, 'pid_file', plan.pidFile)
    if plan.user then rawset(box.cfg, 'username', plan.user.name) end
    local metatable = getmetatable(box.cfg)
    local reconfigure = metatable.__call
    configuration.apply = function(options) return reconfigure(box.cfg, options) end
    metatable.__call = function(cfg, options)
        if not is_plain_options(options) then return reconfigure(cfg, options) end
        options = without_process_options(options)
        note_chosen(options)
        return reconfigure(cfg, options)
    end
end

-- `hooks.before(paths)` and `hooks.after(succeeded)` surround the call that starts the database.
function configuration.install(launch_plan, hooks)
    plan = launch_plan
    local configure = box.cfg
    local is_started = false

    local function start(options)
        local paths = chosen_paths(options.work_dir)
        record_paths(paths)
        hooks.before(paths)
        configure(options)
    end

    local function first_call(options)
        if not is_plain_options(options) or is_started then
            return configure(is_plain_options(options) and without_process_options(options) or options)
        end
        options = without_process_options(options)
        chosen = {}
        note_chosen(options)
        is_started = true
        local succeeded, problem = pcall(start, with_defaults(options))
        is_started = type(box.cfg) == 'table'
        if is_started then adopt_configured_table() else box.cfg = first_call end
        hooks.after(succeeded)
        if not succeeded then error(problem, 0) end
    end

    box.cfg = first_call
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
