-- The script that either engine runs for an instance: it sets the process up, runs the instance's own script and tells
-- ctl how that went. The build joins it with launcher/*.lua, which `part` loads, into one file.
--
-- ctl passes a LaunchPlan (launch.ts) in CTL_LAUNCH, the script's decoded text as standard input, a channel for reports
-- as descriptor 3, and the locked pid file as descriptor 4.

local fiber = require('fiber')
local fio = require('fio')
local json = require('json')
local title = require('title')

local configuration = part('configuration')
local control_socket = part('control-socket')
local host = part('host')
local output = part('output')
local readiness = part('readiness')
local role = part('role')

local STDIN_FD, REPORT_FD = 0, 3
local LEVELS_WITH_WARNINGS = {warn = true, info = true, verbose = true, debug = true}

local plan = json.decode(os.getenv('CTL_LAUNCH'))
-- What ctl finds when it calls over the control socket.
local launcher = {ready = false, script = plan.script, reload = configuration.reload}
local failed, is_log_readable = false, false

local function report(event)
    if not launcher.ready then host.write(REPORT_FD, json.encode(event) .. '\n') end
end

local function fail(cause, trace)
    failed = true
    io.stderr:write(('%s failed: %s\n'):format(plan.name, trace or cause))
    report({event = 'failed', cause = cause})
    os.exit(1)
end

local function read_file(path)
    local file, problem = io.open(path, 'rb')
    if not file then return nil, problem end
    local text = file:read('*a')
    file:close()
    return text
end

local function load_script()
    local source = io.stdin:read('*a') or ''
    if #source ~= plan.scriptBytes then error('ctl ended before it had handed over all of ' .. plan.script, 0) end
    local nothing = assert(fio.open('/dev/null', {'O_RDONLY'}))
    host.duplicate(nothing.fh, STDIN_FD)
    nothing:close()
    local script, syntax_error = loadstring(source, '@' .. plan.script)
    return script or error(syntax_error, 0)
end

-- A failed server leaves its pid file, so that its status is "dead". The files of a successor stay too.
local function remove_run_files()
    if failed or tonumber(read_file(plan.pidFile) or '') ~= host.pid() then return end
    os.remove(plan.controlSocket)
    os.remove(plan.pidFile)
end

for _, tree in ipairs(plan.rocksTrees) do
    package.path = ('%s;%s/share/tarantool/?.lua;%s/share/tarantool/?/init.lua'):format(package.path, tree, tree)
    package.cpath = ('%s;%s/lib/tarantool/?.so'):format(package.cpath, tree)
end

if plan.member then
    os.setenv('CTL_LAUNCH', nil)
    package.loaded['ctl.launcher'] = launcher
    return part('member').watch(plan, function(alerts)
        box.ctl.on_shutdown(remove_run_files)
        report({event = 'ready', status = box.info.status, alerts = alerts})
        launcher.ready = true
    end)
end

local function report_forced_recovery()
    -- A new database has had no rows to drop.
    if not box.cfg.force_recovery or box.info.signature == 0 then return end
    local level = box.cfg.log_level
    local has_warnings = LEVELS_WITH_WARNINGS[level] or type(level) == 'number' and level >= 4
    report({event = 'forced', isLogged = is_log_readable and has_warnings})
end

local function set_up()
    os.setenv('CTL_LAUNCH', nil)
    if plan.notifySocket then os.setenv('NOTIFY_SOCKET', plan.notifySocket) end
    title.update({script_name = plan.name .. '.lua', status = 'loading'})
    -- Scripts tell by this name that they are managed. At box.cfg it becomes the instance's.
    fiber.name('tarantoolctl')

    local script = load_script()
    if plan.user then host.become(plan.user.uid, plan.user.gid, plan.user.groups) end
    -- Tarantool 1.10 has no such trigger, and leaves the files to `ctl stop`.
    if box.ctl.on_shutdown then box.ctl.on_shutdown(remove_run_files) end
    output.start(plan.logFile)
    control_socket.open(plan.controlSocket)
    host.hide_descriptors_from_children()
    launcher.role = role
    package.loaded['ctl.launcher'] = launcher

    configuration.install(plan, {
        before = function(own, paths, log)
            if own.logFile then report({event = 'log', path = own.logFile, offset = output.move(own.logFile)}) end
            local to_output = type(log) == 'string' and output.is_own(log)
            is_log_readable = to_output or paths.logFile ~= nil or log == ''
            report({event = 'paths', paths = paths, logsToOutput = to_output})
            readiness.configuring()
            report({event = 'phase', phase = 'recovery'})
        end,
        after = function(succeeded)
            host.hide_descriptors_from_children()
            if succeeded then report_forced_recovery() end
            readiness.configured(succeeded)
            report({event = 'phase', phase = succeeded and 'script' or 'unconfigured'})
        end,
    })
    return script
end

-- Errors of box carry no position, so the script's innermost line is added.
local function describe(problem)
    local cause = tostring(problem)
    local trace = debug.traceback(cause, 2)
    if cause:find('^[^\n]-:%d+: ') and not cause:find('^builtin/') then return {cause, trace} end
    for level = 2, 100 do
        local frame = debug.getinfo(level, 'Sl')
        if not frame then break end
        if frame.source == '@' .. plan.script then
            return {('%s:%d: %s'):format(plan.script, frame.currentline, cause), trace}
        end
    end
    return {cause, trace}
end

local is_set_up, script = pcall(set_up)
if not is_set_up then fail(tostring(script)) end

readiness.watch({
    ready = function()
        if box.info.status == 'hot_standby' then report_forced_recovery() end
        report({event = 'ready', status = box.info.status, role = role.describe()})
        launcher.ready = true
    end,
    unconfigured = function() fail('the script ended without calling box.cfg') end,
})

report({event = 'phase', phase = 'unconfigured'})
arg = {[-1] = arg[-1], [0] = plan.arg0, unpack(plan.args)}
local succeeded, problem = xpcall(script, describe)
if not succeeded then fail(unpack(type(problem) == 'table' and problem or {tostring(problem)})) end
local has_database, is_in_transaction = pcall(function() return box.is_in_txn() end)
report({event = 'ended', isInTransaction = has_database and is_in_transaction})
readiness.script_ended()
