-- Where Tarantool looks for modules, as lists of templates.
local import = ...
local absolute_path = import('package.host').absolute_path

local paths = {}
local search_root

function paths.root()
    return search_root or absolute_path('.')
end

function paths.is_root_set()
    return search_root ~= nil
end

function paths.set_root(directory)
    search_root = directory and absolute_path(directory)
end

local function templates(directories, endings)
    local list = {}
    for _, directory in ipairs(directories) do
        for _, ending in ipairs(endings) do list[#list + 1] = directory .. ending end
    end
    return table.concat(list, ';')
end

local LUA_ENDINGS, C_ENDINGS = {'/?.lua', '/?/init.lua'}, {'/?.so'}

-- The folder `inner` of the root's .rocks, and of that of each folder above it.
local function rocks_folders(root, inner)
    local folders, directory = {}, root:gsub('/$', '')
    while directory do
        folders[#folders + 1] = directory .. '/.rocks/' .. inner
        directory = directory:match('^(.*)/')
    end
    return folders
end

function paths.lua_beside(root) return templates({root}, LUA_ENDINGS) end
function paths.c_beside(root) return templates({root}, C_ENDINGS) end
function paths.lua_in_rocks(root) return templates(rocks_folders(root, 'share/tarantool'), LUA_ENDINGS) end
function paths.c_in_rocks(root) return templates(rocks_folders(root, 'lib/tarantool'), C_ENDINGS) end

local SYSTEM_FOLDERS = {'/usr/local/%s/tarantool', '/usr/%s/tarantool', '/usr/local/%s/lua/5.1', '/usr/%s/lua/5.1'}

local function initial_path(variable, kind, endings)
    local folders, home = {}, os.getenv('HOME')
    if home then folders = {home .. '/.luarocks/' .. kind .. '/lua/5.1', home .. '/.luarocks/' .. kind .. '/lua'} end
    for _, folder in ipairs(SYSTEM_FOLDERS) do folders[#folders + 1] = folder:format(kind) end
    local default = templates(folders, endings) .. ';'
    return ((os.getenv(variable) or default):gsub(';;', {[';;'] = ';' .. default .. ';'}))
end

paths.initial_lua = initial_path('LUA_PATH', 'share', LUA_ENDINGS)
paths.initial_c = initial_path('LUA_CPATH', 'lib', C_ENDINGS)

return paths
