-- log.info and its kin.
local import = ...
local host = import('log/log.host')

local getinfo = debug.getinfo

-- In a JSON entry these are the logger's to fill.
local RESERVED_KEYS = {
    pid = true, level = true, cord_name = true, fiber_id = true, fiber_name = true, file = true, line = true,
}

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
    if require('log').cfg.format ~= 'json' then return to_json(value), false end
    local members = {}
    for key, member in pairs(value) do
        if not RESERVED_KEYS[key] then members[key] = member end
    end
    local text = to_json(setmetatable(members, getmetatable(value)))
    return text, text:sub(1, 1) == '{'
end

local function writer(level, module_of)
    return function(message, ...)
        local module = module_of and module_of()
        if not host.is_enabled(level, module) then return end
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
        host.write(level, message, caller and caller.short_src, caller and caller.currentline, is_object, module)
    end
end

-- Adds them to `logger`. `module_of`, if given, names the module that an entry comes from.
return function(logger, module_of)
    for _, name in ipairs({'error', 'warn', 'info', 'verbose', 'debug'}) do
        logger[name] = writer(host.levels[name], module_of)
    end
    return logger
end
