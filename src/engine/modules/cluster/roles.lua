-- Application roles: modules with `validate`, `apply` and `stop`, and optionally `dependencies` and `on_event`.
local import = ...
local watchers = import('cluster/newer-calls/watchers')
local log = require('log')

-- Each is {name, module, cfg}, dependencies first.
local running = {}

local function fail(message, ...)
    error(message:format(...), 0)
end

local function call(complaint, role, method, ...)
    local ok, failure = pcall(role.module[method], ...)
    if not ok then fail('%s role %s: %s', complaint, role.name, tostring(failure)) end
end

local function load_role(name)
    local module = require(name)
    if type(module) ~= 'table' then
        fail('Unable to use module %s as a role: expected table, got %s', name, type(module))
    end
    for _, method in ipairs({'validate', 'apply', 'stop'}) do
        if type(module[method]) ~= 'function' then fail('Role %s does not contain function %s', name, method) end
    end
    if module.dependencies ~= nil and type(module.dependencies) ~= 'table' then
        fail('Role %q has field "dependencies" of type %s, array-like table or nil expected', name, type(module.dependencies))
    end
    return module
end

local function in_order(names, settings)
    local modules, marks, ordered = {}, {}, {}
    for _, name in ipairs(names) do modules[name] = load_role(name) end
    local function add(name)
        if marks[name] then return end
        marks[name] = 'open'
        for _, needed in ipairs(modules[name].dependencies or {}) do
            if not modules[needed] then
                fail('Role %q requires role %q, but the latter is not in the list of roles of the instance', name, needed)
            end
            if needed == name then fail('Circular dependency: role %q depends on itself', name) end
            if marks[needed] == 'open' then fail('Circular dependency: roles %q and %q depend on each other', name, needed) end
            add(needed)
        end
        marks[name] = 'added'
        table.insert(ordered, {name = name, module = modules[name], cfg = settings[name]})
    end
    for _, name in ipairs(names) do add(name) end
    return ordered
end

local function stop_all_but(names)
    local stays = {}
    for _, name in ipairs(names) do stays[name] = true end
    for _, role in ipairs(running) do
        for _, needed in ipairs(stays[role.name] and role.module.dependencies or {}) do
            if not stays[needed] then fail('Role %q cannot be stopped because role %q depends on it', needed, role.name) end
        end
    end
    for position = #running, 1, -1 do
        if not stays[running[position].name] then
            call('Error stopping', running[position], 'stop')
            table.remove(running, position)
        end
    end
end

-- Events reach the roles one at a time.
local turn = require('fiber').channel(1)

local function tell(event, status)
    turn:put(true)
    for _, role in ipairs(running) do
        if role.module.on_event then
            local ok, failure = pcall(role.module.on_event, role.cfg, event, status)
            if not ok then log.error('roles.on_event: callback for role %q failed: %s', role.name, tostring(failure)) end
        end
    end
    turn:get()
end

watchers.watch('box.status', tell)

box.ctl.on_shutdown(function()
    for position = #running, 1, -1 do
        local ok, failure = pcall(call, 'Error stopping', running[position], 'stop')
        if not ok then log.error('%s', failure) end
    end
end)

return function(names, settings)
    stop_all_but(names)
    if #names == 0 then return end
    local roles = in_order(names, settings)
    -- A change of status that came before the roles is not theirs to hear of.
    require('fiber').yield()
    for _, role in ipairs(roles) do call('Wrong config for', role, 'validate', role.cfg) end
    for _, role in ipairs(roles) do call('Error applying', role, 'apply', role.cfg) end
    running = roles
    tell('config.apply', watchers.value('box.status'))
end
