-- Lua 5.1's function environments, on top of 5.4's _ENV upvalue.
local import = ...
local arguments = import('arguments')
local raw = import('lua54').debug
local getinfo, getupvalue, upvaluejoin = raw.getinfo, raw.getupvalue, raw.upvaluejoin
local type = type

local environments = {globals = _G}

-- Of functions that use no global, and so have no _ENV.
local unused = setmetatable({}, {__mode = 'k'})

local function find_upvalue(fn)
    for position = 1, math.huge do
        local name, value = getupvalue(fn, position)
        if name == nil then return nil end
        if name == '_ENV' then return position, value end
    end
end

local function get(fn)
    local position, environment = find_upvalue(fn)
    return position and environment or unused[fn] or environments.globals
end

function environments.set(fn, environment)
    local position = find_upvalue(fn)
    -- The function gets an upvalue of its own, as those beside it keep their environment.
    if position then upvaluejoin(fn, position, function() return environment end, 1) end
    unused[fn] = environment
    return fn
end

-- Levels count from the caller of the function that calls this one.
local function function_at(level)
    local frame = level >= 0 and getinfo(level + 2, 'f')
    return frame and frame.func
end

function getfenv(target)
    if type(target) == 'function' then return get(target) end
    local level = target == nil and 1 or tonumber(target) or arguments.expected(1, 'number', target)
    if level == 0 then return environments.globals end
    local fn = function_at(level) or arguments.refuse(1, 'invalid level')
    return get(fn)
end

function setfenv(target, environment)
    if type(environment) ~= 'table' then arguments.expected(2, 'table', environment) end
    if type(target) ~= 'function' then
        local level = tonumber(target) or arguments.expected(1, 'number', target)
        if level == 0 then
            environments.globals = environment
            return
        end
        target = function_at(level) or arguments.refuse(1, 'invalid level')
    end
    if getinfo(target, 'S').what == 'C' then error("'setfenv' cannot change environment of given object", 2) end
    return environments.set(target, environment)
end

function debug.getfenv(object)
    return type(object) == 'function' and get(object) or nil
end

function debug.setfenv(object, environment)
    return setfenv(object, environment)
end

return environments
