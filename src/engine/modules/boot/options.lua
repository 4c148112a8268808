-- Runs a script that has options before it, or comes from standard input.
local import = ...
local host = import('boot/boot.host')

local function has(options, name)
    for _, option in ipairs(options) do
        if option.name == name then return true end
    end
    return false
end

local function run(source, name, ...)
    local chunk, problem = loadstring(source, name)
    if chunk == nil then error(problem, 0) end
    chunk(...)
end

return function(program, path, source, args, cluster, options)
    local wants_version, wants_prompt = has(options, 'version'), has(options, 'interactive')
    -- An empty script leaves the environment prepared.
    import('boot/run-script')(program, path or '-', '', args, not wants_version and cluster)
    arg[0] = path or program
    if wants_version then
        print(('Tarantool %s\nTarget: %s'):format(_TARANTOOL, require('tarantool').build.target))
        os.exit(0)
    end
    for _, option in ipairs(options) do
        if option.name == 'library' then _G[option.value] = require(option.value) end
        if option.name == 'execute' then run(option.value, '=(command line)') end
    end
    require('fiber').sleep(0)
    if path == nil and not cluster then
        if host.is_input_a_terminal() then wants_prompt = true else path = '-' end
    end
    if path then run(source or host.read_input(), source and '@' .. path or '=stdin', unpack(args)) end
    if not wants_prompt then return end
    require('console').start()
    os.exit(0)
end
