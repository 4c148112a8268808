-- Reads the cluster config and applies it, at the start and at each reload.
local import = ...
local apply_box = import('cluster/box-options')
local apply_console = import('cluster/console-socket')
local apply_roles = import('cluster/roles')
local check_tags = import('cluster/tags')
local credentials = import('cluster/credentials')
local host = import('cluster/cluster.host')
local sharding = import('cluster/sharding')
local state = import('cluster/state')

local lifecycle = {}

local function run_app(app)
    if app.file ~= nil then
        assert(loadfile(app.file))(app.file)
    elseif app.module ~= nil then
        require(app.module)
    end
end

local function load_early(roles, app)
    local is_first = type(box.cfg) == 'function'
    for _, name in ipairs(roles) do
        if check_tags('Role', name, package.search(name)) and is_first then require(name) end
    end
    if check_tags('App', app.file or app.module, app.file or package.search(app.module)) and is_first then run_app(app) end
end

local function apply()
    local plan, settings = host.read()
    import('cluster/newer-calls/error-compat')(settings.compat)
    if plan.sharding then sharding.load() end
    host.make_folders()
    apply_console(plan.console_socket)
    local roles, app = settings.roles or {}, settings.app or {}
    load_early(roles, app)
    apply_box(plan)
    local is_storage = plan.sharding and plan.sharding.is_storage
    sharding.keep_functions(is_storage)
    credentials.apply(settings.credentials, is_storage and sharding.storage_role() or {})
    host.adopt()
    state.hierarchy = plan.hierarchy
    if plan.sharding then sharding.configure(plan.sharding, plan.hierarchy.instance) end
    apply_roles(roles, settings.roles_cfg or {})
    run_app(app)
    -- The status must not warn of grants whose objects the application has just made.
    credentials.synchronize()
end

function lifecycle.start()
    state.enter('startup_in_progress')
    apply()
    state.enter(nil)
end

-- As in Tarantool, what was applied before a failure stays.
function lifecycle.reload()
    if state.phase then error('config:reload(): instance configuration is already in progress', 0) end
    state.enter('reload_in_progress')
    state.drop(function() return true end)
    local ok, failure = pcall(apply)
    if not ok then state.raise('reload', 'failure', {type = 'error', message = tostring(failure)}) end
    state.enter(nil)
    if not ok then error(failure, 0) end
end

return lifecycle
