-- `mysql` and `pg` are not built into Tarantool, so an application's own module of such a name comes first.
local import = ...

-- The public module is a Lua file over NAME.driver, a C library that only Tarantool can load.
local function needs_c_driver(name, loader)
    local driver = name .. '.driver'
    local driver_path = package.search(driver)
    if package.loaded[driver] or package.preload[driver] or (driver_path and driver_path:endswith('.lua')) then
        return false
    end
    local path = debug.getinfo(loader, 'S').source:match('^@(.*/' .. name .. '/init%.lua)$')
    local file = path and io.open(path)
    if not file then return false end
    local source = file:read('*a')
    file:close()
    return source:find('require%W+' .. name .. '%.driver%W') ~= nil
end

-- Takes the loader that the search found, if any, and gives the one to use.
return function(name, found)
    if found and not needs_c_driver(name, found) then return found end
    return function() return import('sql/module')(import('sql/' .. name .. '/driver')) end
end
