-- net.box.self: the methods of a connection, run on this instance.
local import = ...
local arguments = import('net.box/arguments')

-- Tuples and other cdata come back as they would over the network.
local function as_received(...)
    local values, count = {...}, select('#', ...)
    for position = 1, count do
        if type(values[position]) == 'cdata' then
            local msgpack = require('msgpack')
            values[position] = msgpack.decode(msgpack.encode(values[position]))
        end
    end
    return unpack(values, 1, count)
end

local function results(succeeded, ...)
    if succeeded then return as_received(...) end
    local problem = ...
    -- Before its first call box.cfg is a function, and there are no transactions.
    if type(box.cfg) ~= 'function' then box.rollback() end
    box.error(box.error.PROC_LUA, type(problem) == 'string' and problem or tostring(problem))
end

--- The function that "a.b.c" or "a.b:c" names, and in the second case its object.
local function find_function(name)
    local path, method = name:match('^(.+):([^.:]+)$')
    local value = _G
    for key in (path or name):gmatch('[^.]+') do value = type(value) == 'table' and value[key] or nil end
    local object = method and value
    if object then value = object[method] end
    if value == nil then box.error(box.error.NO_SUCH_PROC, name) end
    return value, object
end

local function yes() return true end

local self = {ping = yes, wait_connected = yes, is_connected = yes}

function self.close() end
function self.reload_schema() end
function self:timeout() return self end

function self:call(name, list)
    arguments.check_self(self, 'call')
    list = arguments.list('call', list)
    local fn, object = find_function(tostring(name))
    if object then return results(pcall(fn, object, unpack(list))) end
    return results(pcall(fn, unpack(list)))
end

function self:eval(source, list)
    arguments.check_self(self, 'eval')
    list = arguments.list('eval', list)
    local chunk = loadstring(source)
    if chunk then return results(pcall(chunk, unpack(list))) end
    local expression, problem = loadstring('return ' .. source)
    if not expression then return results(false, problem) end
    return results(pcall(expression, unpack(list)))
end

return setmetatable(self, {
    __index = function(_, name)
        if name == 'space' then return box.space end
    end,
})
