-- Compares tuples, and takes keys from them, as an index with the given parts would.
local import = ...
local host = import('key_def/key-def.host')
local cdata = import('cdata')

local NEW_USAGE = 'Bad params, use: key_def.new({{fieldno = fieldno, type = type[, is_nullable = <boolean>]'
    .. '[, path = <string>][, collation_id = <number>][, collation = <string>]}, ...}'

local methods = {}

-- Each takes exactly the arguments that are named here.
for name, parameters in pairs({
    extract_key = {'tuple'},
    compare = {'tuple_a', 'tuple_b'},
    compare_with_key = {'tuple', 'key'},
    merge = {'second_key_def'},
    totable = {},
}) do
    methods[name] = function(self, ...)
        if cdata.kind(self) ~= 'key_def' or select('#', ...) ~= #parameters then
            error(('Usage: key_def:%s(%s)'):format(name, table.concat(parameters, ', ')), 2)
        end
        return host[name](self, ...)
    end
end

local metatable = cdata.metatable('key_def')
metatable.__index = methods
metatable.__serialize = methods.totable

function metatable.__tostring()
    return '<struct key_def &>'
end

local key_def = table.copy(methods)

function key_def.new(parts)
    if type(parts) ~= 'table' then error(NEW_USAGE, 2) end
    return host.new(parts)
end

return key_def
