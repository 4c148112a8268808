-- box.error and the objects that it makes.
local import = ...
local host = import('box/error.host')
local cdata = import('cdata')

local ATTRIBUTES = {
    'code', 'type', 'base_type', 'custom_type', 'message', 'trace', 'errno', 'prev',
    'object_type', 'object_name', 'access_type',
}
local NEW_USAGE = 'Usage: box.error.new(code, args) or box.error.new(type, args)'

local format, type, select = string.format, type, select

local function is_error(value)
    return cdata.kind(value) == 'error'
end

local methods = {}

local function check_self(self, usage)
    if not is_error(self) then error('Usage: ' .. usage) end
end

function methods.unpack(self)
    check_self(self, 'error:unpack()')
    local fields = {}
    for _, name in ipairs(ATTRIBUTES) do fields[name] = host.attribute(self, name) end
    return fields
end

function methods.raise(self)
    check_self(self, 'error:raise()')
    host.raise(self)
end

function methods.match(self, ...)
    check_self(self, 'error:match()')
    return self.message:match(...)
end

function methods.set_prev(self, prev)
    check_self(self, 'error1:set_prev(error2)')
    if prev ~= nil then check_self(prev, 'error1:set_prev(error2)') end
    if not host.set_prev(self, prev) then error('Cycles are not allowed') end
end

function methods.__serialize(self)
    return self.message
end

local function text_of(value)
    return is_error(value) and value.message or value
end

local metatable = cdata.metatable('error')
metatable.__tostring = methods.__serialize
metatable.__serialize = methods.__serialize
metatable.__eq = host.is_same

function metatable.__index(self, name)
    return methods[name] or (type(name) == 'string' and host.attribute(self, name)) or nil
end

function metatable.__newindex()
    error('attempt to write to constant location', 2)
end

function metatable.__concat(left, right)
    return text_of(left) .. text_of(right)
end

-- Each of the three forms gives the code, the message and the custom type; wrong arguments give nothing.
local function read_table(fields)
    local custom_type = fields.type
    local reason = fields.reason
    return tonumber(fields.code) or 0,
        (type(reason) == 'string' or type(reason) == 'number') and reason or '',
        type(custom_type) == 'string' and custom_type or nil
end

local function read_code(code, ...)
    local template = host.template(code)
    if select('#', ...) > 0 then return code, format(template, ...) end
    if not template:find('%', 1, true) then return code, template end
end

local function read_arguments(first, ...)
    local form = type(first)
    if form == 'number' then return read_code(first, ...) end
    if form == 'string' and type((...)) == 'string' then return 0, format(...), first end
    if form == 'table' and select('#', ...) == 0 then return read_table(first) end
end

local functions = {}

function functions.new(...)
    local code, message, custom_type = read_arguments(...)
    if not code then error(NEW_USAGE, 2) end
    return host.new(code, message, custom_type, 1)
end

function functions.last(...)
    if select('#', ...) > 0 then error('box.error.last(): bad arguments', 2) end
    return host.last()
end

function functions.clear(...)
    if select('#', ...) > 0 then error('box.error.clear(): bad arguments', 2) end
    host.set_last(nil)
end

function functions.set(...)
    if select('#', ...) == 0 then error('Usage: box.error.set(error)', 2) end
    if not is_error(...) then error(format('Invalid argument #1 (error expected, got %s)', type((...))), 2) end
    host.set_last(...)
end

local function raise(_, ...)
    local count = select('#', ...)
    if count == 0 then
        local last = host.last()
        if last then host.raise(last) end
        return
    end
    if count == 1 and is_error(...) then host.raise(...) end
    local code, message, custom_type = read_arguments(...)
    if not code then error('box.error(): bad arguments', 2) end
    host.raise(host.new(code, message, custom_type, 2))
end

return setmetatable(host.codes(), {__call = raise, __index = functions})
