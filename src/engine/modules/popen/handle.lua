-- The methods and fields of a child process's handle.
local import = ...
local monotonic = require('clock').monotonic
local host = import('popen/popen.host')
local wait_for_descriptor = import('socket/syscalls.host').wait

local READABLE, WRITABLE = 1, 2
local DESCRIPTOR = {stdin = 0, stdout = 1, stderr = 2}
local NO_PIPE = 'popen: handle does not support the requested IO operation'
local USAGE = {
    read = 'ph:read([{stdout = <boolean>, stderr = <boolean>, timeout = <number>}])',
    write = 'ph:write(str[, {timeout = <number>}])',
    shutdown = 'ph:shutdown({stdin = <boolean>, stdout = <boolean>, stderr = <boolean>})',
    signal = 'ph:signal(signo)',
}

-- Of two names for one signal, Tarantool reports the rarer.
local SIGNAL_NAMES = {[host.signals.SIGIOT] = 'SIGIOT', [host.signals.SIGPOLL] = 'SIGPOLL'}
for name, number in pairs(host.signals) do SIGNAL_NAMES[number] = SIGNAL_NAMES[number] or name end

local children = setmetatable({}, {__mode = 'k'})
local methods = {}

local function misused(method)
    host.refuse('Bad params, use: ' .. (USAGE[method] or ('ph:%s()'):format(method)))
end

local function open_child(handle, method)
    local child = children[handle] or misused(method)
    if child.is_closed then host.refuse('popen: attempt to operate on a closed handle') end
    return child
end

local function option(method, options, name, expected)
    if type(options) == 'nil' then return nil end
    if type(options) ~= 'table' then misused(method) end
    local value = options[name]
    if type(value) ~= 'nil' and type(value) ~= expected then misused(method) end
    return value
end

local function deadline_of(method, options)
    local timeout = option(method, options, 'timeout', 'number') or math.huge
    if timeout < 0 then misused(method) end
    return monotonic() + timeout
end

-- Tries `transfer` until the pipe is ready. The descriptor is looked up each time, as another fiber may close it.
local function when_ready(handle, stream, deadline, transfer, ...)
    if children[handle].options[stream] ~= 'pipe' then host.refuse(NO_PIPE) end
    while true do
        local fd = host.pipe(handle, DESCRIPTOR[stream])
        if not fd then host.refuse('popen: attempt to operate on a closed file descriptor') end
        local result, problem = transfer(fd, ...)
        if result then return result end
        if problem then return nil, problem end
        local events = stream == 'stdin' and WRITABLE or READABLE
        if wait_for_descriptor(fd, events, math.max(deadline - monotonic(), 0)) == 0 then return host.timed_out() end
    end
end

function methods.read(handle, options)
    open_child(handle, 'read')
    local stdout, stderr = option('read', options, 'stdout', 'boolean'), option('read', options, 'stderr', 'boolean')
    local deadline = deadline_of('read', options)
    if stdout and stderr then
        host.refuse('popen: reading from both stdout and stderr at one call is not supported')
    end
    return when_ready(handle, stderr and 'stderr' or 'stdout', deadline, host.read)
end

function methods.write(handle, bytes, options)
    if type(bytes) ~= 'string' then misused('write') end
    open_child(handle, 'write')
    local deadline, written = deadline_of('write', options), 0
    repeat
        local size, problem = when_ready(handle, 'stdin', deadline, host.write, bytes, written)
        if not size then return nil, problem end
        written = written + size
    until written == #bytes
    return true
end

function methods.shutdown(handle, options)
    local child, chosen = open_child(handle, 'shutdown'), {}
    for stream, fd in pairs(DESCRIPTOR) do
        if option('shutdown', options, stream, 'boolean') then chosen[stream] = fd end
    end
    if not next(chosen) then host.refuse('popen: neither stdin, stdout nor stderr is set') end
    for stream in pairs(chosen) do
        if child.options[stream] ~= 'pipe' then host.refuse(NO_PIPE) end
    end
    for _, fd in pairs(chosen) do host.close_pipe(handle, fd) end
    return true
end

function methods.signal(handle, signo)
    if not tonumber(signo) then misused('signal') end
    open_child(handle, 'signal')
    return host.signal(handle, tonumber(signo))
end

for method, signo in pairs({terminate = host.signals.SIGTERM, kill = host.signals.SIGKILL}) do
    methods[method] = function(handle)
        open_child(handle, method)
        return host.signal(handle, signo)
    end
end

local function status_of(handle)
    if host.pid(handle) then return {state = 'alive'} end
    local status = host.wait_status(handle)
    local signo = status and status & 0x7f or 0
    if signo == 0 then return {state = 'exited', exit_code = status and status >> 8} end
    return {state = 'signaled', signo = signo, signame = SIGNAL_NAMES[signo] or 'unknown'}
end

function methods.wait(handle)
    open_child(handle, 'wait')
    host.wait(handle)
    return status_of(handle)
end

function methods.info(handle)
    local child = open_child(handle, 'info')
    local info = {pid = host.pid(handle), command = child.command, opts = table.copy(child.options), status = status_of(handle)}
    for stream, fd in pairs(DESCRIPTOR) do
        if child.options[stream] == 'pipe' then info[stream] = host.pipe(handle, fd) and 'open' or 'closed' end
    end
    return info
end

function methods.close(handle)
    local child = children[handle] or misused('close')
    if child.is_closed then return true end
    child.is_closed = true
    return host.close(handle)
end

function methods.__serialize(handle)
    return children[handle].is_closed and '<closed popen handle>' or methods.info(handle)
end

local metatable = import('cdata').metatable('popen_handle')
metatable.__serialize = methods.__serialize

function metatable.__index(handle, key)
    if type(key) ~= 'string' then host.refuse('Bad params, use __index(ph, <string>)') end
    if methods[key] then return methods[key] end
    if children[handle].is_closed then host.refuse('Attempt to index a closed popen handle') end
    return methods.info(handle)[key]
end

-- Completes a handle that the host has just made.
return function(handle, argv, options)
    local words = {}
    for position, word in ipairs(argv) do words[position] = word:find(' ', 1, true) and "'" .. word .. "'" or word end
    children[handle] = {command = table.concat(words, ' '), options = options}
    return handle
end
