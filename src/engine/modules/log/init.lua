local import = ...
local host = import('log/log.host')
local settings = import('log/settings')

local getinfo = debug.getinfo

-- In a JSON entry these are the logger's to fill.
local RESERVED_KEYS = {
    pid = true, level = true, cord_name = true, fiber_id = true, fiber_name = true, file = true, line = true,
}

local log = {}
local json

local function to_json(value)
    if not json then
        json = require('json').new()
        json.cfg({encode_use_tostring = true, encode_invalid_numbers = true, encode_load_metatables = true})
    end
    return json.encode(value)
end

-- Returns the text, and whether it is an object whose members belong in a JSON entry.
local function render_table(value)
    if log.cfg.format ~= 'json' then return to_json(value), false end
    local members = {}
    for key, member in pairs(value) do
        if not RESERVED_KEYS[key] then members[key] = member end
    end
    local text = to_json(setmetatable(members, getmetatable(value)))
    return text, text:sub(1, 1) == '{'
end

local function writer(level)
    return function(message, ...)
        if not host.is_enabled(level) then return end
        local is_object = false
        if select('#', ...) > 0 then
            local ok, text = pcall(string.format, message, ...)
            if not ok then error(text, 0) end
            message = text
        elseif type(message) == 'table' then
            message, is_object = render_table(message)
        else
            message = tostring(message)
        end
        local caller = getinfo(2, 'Sl')
        host.write(level, message, caller and caller.short_src, caller and caller.currentline, is_object)
    end
end

for _, name in ipairs({'error', 'warn', 'info', 'verbose', 'debug'}) do log[name] = writer(host.levels[name]) end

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
    local wrong, reason = host.change(changes or {}, true)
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
