local import = ...
local host = import('log/log.host')
local settings = import('log/settings')

local log = import('log/writers')({})

local function adjust(name, value)
    local wrong, reason = host.change({[name] = value == nil and box.NULL or value})
    if wrong then error(reason, 3) end
    settings.refresh()
end

function log.level(level)
    adjust('level', level)
end

function log.log_format(format)
    adjust('format', format)
end

local function configure(_, changes)
    if changes ~= nil and type(changes) ~= 'table' then error('log.cfg: the options should be a table', 2) end
    local given = {}
    for name, value in pairs(changes == nil and {} or changes) do
        if value ~= nil then given[name] = value end
    end
    local wrong, reason = host.change(given, true)
    if wrong then error(("log.cfg: '%s' %s"):format(wrong, reason), 2) end
    settings.refresh()
end

log.cfg = settings.show_in(setmetatable({}, {__call = configure}), '')
log.rotate = host.rotate
log.pid = host.pid

local function logger_pid()
    log.warn('logger_pid() is deprecated, please use pid() instead')
    return host.pid()
end

return setmetatable(log, {__index = {logger_pid = logger_pid}})
