-- The metatables of cdata and of ctypes. The host does what C defines, and the rest goes to a metatype's handler.
local import = ...
local cdata = import('cdata')
local host = import('ffi/metatable.host')
local type, rawequal = type, rawequal
local get, set, handler_of, call, construct = host.get, host.set, host.handler, host.call, host.construct

local metatable = cdata.metatable('ffi')
metatable.__name, metatable.__metatable = 'cdata', 'ffi'

function metatable.__index(value, key)
    local member, handler = get(value, key)
    if not handler then return member end
    if type(handler) == 'function' then return handler(value, key) end
    member = handler[key]
    if rawequal(member, nil) then return host.refuse_member(value, key) end
    return member
end

function metatable.__newindex(value, key, member)
    local handler = set(value, key, member)
    if type(handler) == 'function' then return handler(value, key, member) end
    if handler then handler[key] = member end
end

for event, operate in pairs(host.operators) do
    metatable[event] = function(left, right)
        local result, handler = operate(left, right)
        if handler then return handler(left, right) end
        return result
    end
end

for _, event in ipairs({'__pairs', '__ipairs'}) do
    metatable[event] = function(value)
        local handler = handler_of(value, event)
        if handler then return handler(value) end
        error(("'%s' has no '%s' metamethod"):format(host.type_name(value), event), 3)
    end
end

function metatable.__call(value, ...)
    return (handler_of(value, '__call') or call)(value, ...)
end

function metatable.__tostring(value)
    return (handler_of(value, '__tostring') or host.to_string)(value)
end

local ctype_metatable = cdata.metatable('ctype')
for event, handler in pairs(metatable) do ctype_metatable[event] = handler end
-- There is one value for each type.
ctype_metatable.__eq = rawequal
ctype_metatable.__tostring = host.to_string

function ctype_metatable.__call(ctype, ...)
    return (handler_of(ctype, '__new') or construct)(ctype, ...)
end
