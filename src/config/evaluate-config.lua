-- Runs a config with the whole library at hand, and returns the globals that ctl reads.
local path, source = (...).path, string.fromhex((...).hexSource)

local chunk, syntax_error = loadstring(source, '@' .. path)
if not chunk then error(syntax_error, 0) end
local globals = setmetatable({}, {__index = function(_, name) return rawget(_G, name) end})
setfenv(chunk, globals)()

local function plain(value, name)
    if type(value) == 'cdata' and tonumber(value) then return tonumber(value) end
    if type(value) == 'table' then
        local copy = {}
        for key, item in pairs(value) do
            if item ~= nil then copy[key] = plain(item, name .. '.' .. tostring(key)) end
        end
        return copy
    end
    if value == nil then return nil end
    local is_finite = type(value) == 'number' and math.abs(value) < math.huge
    if is_finite or type(value) == 'string' or type(value) == 'boolean' then return value end
    error(('%s cannot be %s'):format(name, type(value) == 'number' and tostring(value) or 'a ' .. type(value)), 0)
end

local settings = setmetatable({}, {__serialize = 'map'})
for _, name in ipairs({'default_cfg', 'instance_dir', 'engine'}) do
    settings[name] = plain(rawget(globals, name), name)
end
return settings
