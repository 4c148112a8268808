-- log.new, and the name of the module in each entry.
local import = ...
local add_writers = import('log/writers')
local log = require('log')

local getinfo = debug.getinfo
local names_by_source = {}

local function module_name(source)
    local path = source:match('^@(.*)%.lua$')
    if not path or path:startswith('builtin/') then return false end
    local root = package.searchroot() .. '/'
    if path:startswith(root) then path = path:sub(#root + 1) end
    return (path:gsub('^.*share/tarantool/', ''):gsub('/init$', ''):gsub('^[./]+', ''):gsub('/', '.'))
end

add_writers(log, function()
    local caller = getinfo(3, 'S')
    if not caller then return nil end
    if names_by_source[caller.source] == nil then names_by_source[caller.source] = module_name(caller.source) end
    return names_by_source[caller.source] or nil
end)

local loggers = {}

function log.new(name)
    if type(name) ~= 'string' then error('Illegal parameters, name should be a string', 0) end
    loggers[name] = loggers[name] or add_writers(setmetatable({name = name}, {__index = log}), function() return name end)
    return loggers[name]
end
