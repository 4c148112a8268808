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

local function run(source, name, ...)
    local chunk, problem = loadstring(source, name)
    if chunk == nil then error(problem, 0) end
    return chunk(...)
end

local function has(options, name)
    for _, option in ipairs(options) do
        if option.name == name then return true end
    end
    return false
end

local function take_options(options)
    for _, option in ipairs(options) do
        if option.name == 'library' then _G[option.value] = require(option.value) end
        if option.name == 'execute' then run(option.value, '=(command line)') end
    end
    -- Fibers that they started get a turn before the script.
    require('fiber').sleep(0)
end

local function run_script(path, source, args)
    return run(source or host.read_input(), source and '@' .. path or '=stdin', unpack(args))
end

return function(program, path, source, args, cluster, options)
    arg = args
    arg[-1], arg[0] = program, path or program
    prepare()
    if has(options, 'version') then
        print(('Tarantool %s\nTarget: %s'):format(_TARANTOOL, require('tarantool').build.target))
        os.exit(0)
    end
    if cluster then import('cluster/start')(cluster.name, cluster.config) end
    local directory = path and path:match('^(.*)/')
    if directory then import('package').search_last(import('package.host').absolute_path(directory .. '/')) end
    if #options > 0 then
        take_options(options)
        if not path and not cluster and not host.is_input_a_terminal() then path = '-' end
    end
    if has(options, 'interactive') then
        if path then run_script(path, source, args) end
    elseif path then
        -- A tail call, so that the script has no caller, by which libraries tell that they are not being required.
        return run_script(path, source, args)
    elseif cluster then
        return
    end
    require('console').start()
    os.exit(0)
end
