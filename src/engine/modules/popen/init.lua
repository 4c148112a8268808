local import = ...
local host = import('popen/popen.host')
local adopt = import('popen/handle')

local ACTIONS = {inherit = true, devnull = true, close = true, pipe = true}
local SWITCHES = {'shell', 'setsid', 'close_fds', 'restore_signals', 'group_signal', 'keep_child'}
local STREAM_OF_MODE = {r = 'stdout', R = 'stderr', w = 'stdin'}

local popen = {
    signal = table.copy(host.signals),
    opts = {INHERIT = 'inherit', DEVNULL = 'devnull', CLOSE = 'close', PIPE = 'pipe'},
    stream = {OPEN = 'open', CLOSED = 'closed'},
    state = {ALIVE = 'alive', EXITED = 'exited', SIGNALED = 'signaled'},
}

local function refuse(caller, parameter, expected, got)
    host.refuse(('popen.%s: wrong parameter "%s": expected %s, got %s'):format(caller, parameter, expected, got))
end

local function check(value, expected, parameter, caller)
    if type(value) ~= expected then refuse(caller or 'new', parameter, expected, type(value)) end
    return value
end

local function optional(value, expected, parameter, default, caller)
    if type(value) == 'nil' then return default end
    if type(value) ~= expected then refuse(caller or 'new', parameter, expected .. ' or nil', type(value)) end
    return value
end

local function read_environment(variables)
    if not optional(variables, 'table', 'opts.env') then return nil end
    local entries = {}
    for name, value in next, variables do
        if type(name) ~= 'string' or type(value) ~= 'string' then
            refuse('new', 'opts.env', '{[<string>] = <string>, ...}', 'a non-string key or value')
        end
        entries[#entries + 1] = name .. '=' .. value
    end
    return entries
end

local function read_options(given)
    local options = {}
    for _, name in ipairs({'stdin', 'stdout', 'stderr'}) do
        local action = optional(given[name], 'string', 'opts.' .. name, 'inherit')
        if not ACTIONS[action] then refuse('new', 'opts.' .. name, 'popen.opts.<...> constant', action) end
        options[name] = action
    end
    for _, name in ipairs(SWITCHES) do
        options[name] = optional(given[name], 'boolean', 'opts.' .. name, name == 'close_fds' or name == 'restore_signals')
    end
    return options
end

function popen.new(words, given)
    check(words, 'table', 'argv')
    given = optional(given, 'table', 'opts', {})
    local options, environment = read_options(given), read_environment(given.env)
    local argv = options.shell and {'sh', '-c'} or {}
    for position = 1, #words do
        argv[#argv + 1] = check(rawget(words, position), 'string', ('argv[%d]'):format(position))
    end
    if options.group_signal and not options.setsid then host.refuse('popen: group signal without setting sid') end
    local handle, problem = host.spawn(options.shell and '/bin/sh' or argv[1] or '', argv, environment, options)
    if not handle then return nil, problem end
    return adopt(handle, argv, options)
end

function popen.shell(command, mode)
    check(command, 'string', 'command', 'shell')
    local options = {shell = true, setsid = true, group_signal = true}
    for letter in optional(mode, 'string', 'mode', '', 'shell'):gmatch('.') do
        if not STREAM_OF_MODE[letter] then refuse('shell', 'mode', "'r', 'w', 'R' or its combination", mode) end
        options[STREAM_OF_MODE[letter]] = 'pipe'
    end
    return popen.new({command}, options)
end

return popen
