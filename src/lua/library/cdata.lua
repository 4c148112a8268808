-- box.NULL and the 64-bit integers, and the means for modules to define types of their own.
local import = ...
local cdata = import('cdata.host')
local int64 = import('int64.host')
local name_of = int64.c_type_name

cdata.int64, cdata.uint64 = int64.int64, int64.uint64
tonumber64 = int64.tonumber64

local function refuse_member(value, key)
    if type(key) == 'string' then error(("'%s' has no member named '%s'"):format(name_of(value), key), 2) end
    error(("'%s' cannot be indexed with '%s'"):format(name_of(value), name_of(key)), 2)
end

local function fill(metatable, to_string)
    for event, operate in next, int64.operators do metatable[event] = operate end
    metatable.__name, metatable.__metatable, metatable.__tostring = 'cdata', 'ffi', to_string
    metatable.__index, metatable.__newindex = refuse_member, refuse_member
    function metatable.__call(value) error(("'%s' is not callable"):format(name_of(value)), 2) end
    function metatable.__len(value) error(("attempt to get length of '%s'"):format(name_of(value)), 2) end
    function metatable.__concat(left, right)
        error(("attempt to concatenate '%s' and '%s'"):format(name_of(left), name_of(right)), 2)
    end
    return metatable
end

fill(cdata.metatable('int64'), int64.to_string)
fill(cdata.metatable('uint64'), int64.to_string)
debug.setmetatable(cdata.NULL, fill({}, function() return 'cdata<void *>: NULL' end))

return cdata
