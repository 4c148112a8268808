-- box.schema.func: functions are registered by writing rows of _func.
local import = ...
local arguments = import('box/schema/arguments')

local OPTION_TYPES = {
    if_not_exists = 'boolean',
    setuid = 'boolean',
    language = 'string',
    body = 'string',
    is_deterministic = 'boolean',
    is_sandboxed = 'boolean',
    comment = 'string',
    param_list = 'table',
    returns = 'string',
    exports = 'table',
    opts = 'table',
}

local func = {}

function func.create(name, given)
    local options = arguments.options(given, OPTION_TYPES)
    if box.space._vfunc.index.name:get({name}) then
        if options.if_not_exists then return end
        box.error(box.error.FUNCTION_EXISTS, name)
    end
    local now = os.date('%Y-%m-%d %H:%M:%S')
    box.space._func:auto_increment({
        box.session.euid(),
        name,
        options.setuid and 1 or 0,
        (options.language or 'lua'):upper(),
        options.body or '',
        'function', -- routine_type
        options.param_list or {},
        options.returns or 'any',
        'none', -- aggregate
        'none', -- sql_data_access
        options.is_deterministic or false,
        options.is_sandboxed or false,
        true, -- is_null_call
        options.exports or {'LUA'},
        options.opts or arguments.as_map({}),
        options.comment or '',
        now,
        now,
    })
end

function func.drop(name, given)
    local options = arguments.options(given, {if_exists = 'boolean'})
    local row = arguments.find_row(box.space._vfunc, name)
    if not row then
        if options.if_exists then return end
        box.error(box.error.NO_SUCH_FUNCTION, name)
    end
    import('box/schema/grants').revoke_all_on('function', row[1])
    box.space._func:delete({row[1]})
end

function func.exists(name)
    return name ~= nil and arguments.find_row(box.space._vfunc, name) ~= nil
end

function func.call(name, ...)
    local registered = box.func[name] or box.error(box.error.NO_SUCH_FUNCTION, name)
    return import('box/call').by_name(registered.name, ...)
end

-- Only C modules are reloaded, and this engine never has one loaded.
function func.reload(name)
    if type(name) ~= 'string' then error('Usage: box.schema.func.reload(module_name)', 2) end
    box.error(box.error.NO_SUCH_MODULE, name)
end

return func
