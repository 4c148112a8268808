-- The script that either engine runs for an instance: it sets the process up, runs the instance's own script and tells
-- ctl how that went. The build joins it with launcher/*.lua, which `part` loads, into one file.
--
-- ctl passes a LaunchPlan (launch.ts) in CTL_LAUNCH, a channel for reports as descriptor 3, and the locked pid file as
-- descriptor 4.

local fiber = require('fiber')
local json = require('json')
local title = require('title')

local configuration = part('configuration')
local control_socket = part('control-socket')
local host = part('host')
local output = part('output')
local readiness = part('readiness')

local REPORT_FD = 3

local plan = json.decode(os.getenv('CTL_LAUNCH'))
-- What ctl finds when it calls over the control socket.
local launcher = {ready = false, reload = configuration.reload}
local failed = false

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
    local source, problem = read_file(plan.script)
    if not source then error('cannot read ' .. (problem or plan.script), 0) end
    source = source:gsub('^\239\187\191', ''):gsub('^#', '-- ')
    local script, syntax_error = loadstring(source, '@' .. plan.script)
    return script or error(syntax_error, 0)
end

-- A failed server leaves its pid file, so that its status is "dead". The files of a successor stay too.
local function remove_run_files()
    if failed or tonumber(read_file(plan.pidFile) or '') ~= host.pid() then return end
    os.remove(plan.controlSocket)
    os.remove(plan.pidFile)
end

local function set_up()
    os.setenv('CTL_LAUNCH', nil)
    title.update({script_name = plan.name .. '.lua', status = 'loading'})
    fiber.name(plan.name, {truncate = true})

    local script = load_script()
    if plan.user then host.become(plan.user.uid, plan.user.gid, plan.user.groups) end
    box.ctl.on_shutdown(remove_run_files)
    output.start(plan.logFile)
    control_socket.open(plan.controlSocket)
    host.hide_descriptors_from_children()
    package.loaded['ctl.launcher'] = launcher

    configuration.install(plan, {
        before = function(paths)
            if paths.logFile then
                report({event = 'log', path = paths.logFile, offset = output.move(paths.logFile)})
            end
            readiness.configuring()
            report({event = 'phase', phase = 'recovery'})
        end,
        after = function(succeeded)
            host.hide_descriptors_from_children()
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
        report({event = 'ready', status = box.info.status})
        launcher.ready = true
    end,
    unconfigured = function() fail('the script ended without calling box.cfg') end,
})

report({event = 'phase', phase = 'unconfigured'})
arg = {[-1] = arg[-1], [0] = plan.arg0, unpack(plan.args)}
local succeeded, problem = xpcall(script, describe, unpack(plan.args))
if not succeeded then fail(unpack(type(problem) == 'table' and problem or {tostring(problem)})) end
readiness.script_ended()
