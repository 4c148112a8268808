-- What a running server holds. Tables are flattened to dotted paths, as JSON could not carry every key and number.
local function flatten(value, path, flat)
    if type(value) == 'table' then
        for key, inner in pairs(value) do flatten(inner, (path and path .. '.' or '') .. tostring(key), flat) end
    elseif value ~= nil then
        flat[path] = type(value) == 'cdata' and tostring(value):gsub('U?LL$', '') or tostring(value)
    end
    return flat
end

local function map() return setmetatable({}, {__serialize = 'map'}) end

local answer = {env = os.environ(), box = map(), isWriter = false, isBundled = package.loaded['ctl.host'] ~= nil}
if type(box.cfg) == 'table' then
    -- In Tarantool 3, box.cfg only stands for the table of values.
    local values = getmetatable(box.cfg).__index
    for name, value in pairs(type(values) == 'table' and values or box.cfg) do
        local is_huge = value == math.huge
        if type(value) ~= 'function' then answer.box[name] = is_huge and 'inf' or value end
    end
    answer.isWriter = not box.info.ro
end
if (...).isMember then
    local config = require('config')
    local info = config:info()
    local has_values, values = pcall(config.get, config)
    answer.settings = flatten(has_values and values or {}, nil, map())
    answer.alerts = setmetatable({}, {__serialize = 'seq'})
    for _, alert in ipairs(info.alerts) do table.insert(answer.alerts, tostring(alert.message)) end
end
return answer
