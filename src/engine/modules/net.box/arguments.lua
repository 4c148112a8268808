-- The checks that a remote connection and net.box.self share.
local arguments = {}

local FIRST_PARAMETERS = {call = 'func_name', eval = 'expression'}

function arguments.check_self(remote, method)
    if type(remote) ~= 'table' then
        box.error(box.error.PROC_LUA, ('Use remote:%s(...) instead of remote.%s(...):'):format(method, method))
    end
end

--- The arguments of a call or an eval, as a table or a tuple.
function arguments.list(method, list)
    if list == nil then return {} end
    if type(list) == 'table' then return list end
    local start = ('remote:%s(%s, '):format(method, FIRST_PARAMETERS[method])
    error(('Use %s{arg1, arg2, ...}, opts) instead of %sarg1, arg2, ...)'):format(start, start))
end

return arguments
