-- Turns plain Lua into Tarantool's environment, and runs the script in it.
local import = ...
local host = import('boot/boot.host')

local function prepare()
    -- In Tarantool the built-in modules are loaded from the start. Here they only seem to be.
    setmetatable(package.loaded, {
        __index = function(loaded, name)
            if type(name) ~= 'string' or not host.is_builtin(name) then return nil end
            loaded[name] = import(name .. '/init')
            return rawget(loaded, name)
        end,
    })
    local choosers = import('package').choosers
    function choosers.mysql(...) return import('sql/choose')(...) end
    choosers.pg = choosers.mysql
    os.exit = host.exit
    _TARANTOOL = require('tarantool').version
    utf8 = require('utf8')
    import('serializer')
    if host.is_builtin('box') then require('box') end
end

return function(program, path, source, args, cluster)
    arg = args
    if path then arg[-1], arg[0] = program, path else arg[0] = program end
    prepare()
    if cluster then
        import('cluster/start')(cluster.name, cluster.config)
        if path == nil then return end
    elseif path == nil then
        require('console').start()
        os.exit(0)
    end
    local directory = path:match('^(.*)/')
    if directory then import('package').search_last(import('package.host').absolute_path(directory .. '/')) end
    local script, problem = loadstring(source, path == '-' and '=stdin' or '@' .. path)
    if script == nil then error(problem, 0) end
    return script(unpack(args))
end
