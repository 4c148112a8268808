-- The classic language's administrative statements.
-- The bundled engine has both drivers. Tarantool has those that are installed.
local function show_plugins()
    local plugins = {}
    for _, plugin in ipairs({{name = 'mysql', module = 'mysql'}, {name = 'postgresql', module = 'pg'}}) do
        local is_there = box.net or package.loaded[plugin.module] or package.search(plugin.module)
        if is_there then table.insert(plugins, plugin) end
    end
    return {plugins = plugins}
end

local actions = {
    ['ping'] = function() return 'ok' end,
    ['save snapshot'] = function() return box.snapshot() end,
    ['show info'] = function() return box.info() end,
    ['show stat'] = function() return box.stat() end,
    ['show slab'] = function() return box.slab.info() end,
    ['show fiber'] = function() return require('fiber').info({backtrace = false}) end,
    ['show configuration'] = function() return box.cfg end,
    ['show plugins'] = show_plugins,
}

return actions[...]()
