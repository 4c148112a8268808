local import = ...
local arguments = import('arguments')
local environments = import('environments')
local host = import('package.host')
local paths = import('search-paths')
local loadfile = loadfile

local loaded = {_G = _G}
local package = {
    loaded = loaded,
    preload = {},
    path = paths.initial_lua,
    cpath = paths.initial_c,
    config = '/\n;\n?\n!\n-\n',
    searchroot = paths.root,
}
_G.package = package
debug.getregistry()._LOADED = loaded
for _, name in ipairs({'bit', 'coroutine', 'debug', 'io', 'jit', 'math', 'os', 'package', 'string', 'table'}) do
    loaded[name] = _G[name]
end
loaded['jit.opt'], loaded['table.new'] = jit.opt, table.new

package.preload['table.clear'] = function()
    function table.clear(target)
        for key in next, target do target[key] = nil end
    end
    return table.clear
end

local function searchpath(name, path, separator, replacement)
    separator = separator or '.'
    if separator ~= '' then name = table.concat(name:split(separator), replacement or '/') end
    local tried = {}
    for template in path:gmatch('[^;]+') do
        local file = template:gsub('%?', {['?'] = name})
        if host.is_readable(file) then return file end
        tried[#tried + 1] = ("\n\tno file '%s'"):format(file)
    end
    return nil, table.concat(tried)
end
package.searchpath = searchpath

local NO_C_MODULES = 'the bundled engine cannot load C modules: use --engine tarantool'

function package.loadlib()
    return nil, NO_C_MODULES, 'absent'
end

local searched_paths = {}

local function loader(current_path, load_file)
    searched_paths[#searched_paths + 1] = current_path
    return function(name)
        local file, tried = searchpath(name, current_path(paths.root()))
        if file == nil then return tried end
        local chunk, problem = load_file(file)
        return chunk or error(("error loading module '%s' from file '%s':\n\t%s"):format(name, file, problem), 0)
    end
end

package.loaders = {
    function(name) return package.preload[name] or ("\n\tno field package.preload['%s']"):format(name) end,
    loader(paths.lua_beside, loadfile),
    loader(paths.c_beside, package.loadlib),
    loader(paths.lua_in_rocks, loadfile),
    loader(paths.c_in_rocks, package.loadlib),
    loader(function() return package.path end, loadfile),
    loader(function() return package.cpath end, package.loadlib),
}

function package.search(name)
    for _, current_path in ipairs(name and searched_paths or {}) do
        local file = searchpath(name, current_path(paths.root()))
        if file then return file end
    end
    return nil
end

function package.setsearchroot(directory)
    if rawequal(directory, nil) then
        directory = debug.sourcedir(3)
    elseif directory == nil then
        directory = nil
    elseif type(directory) ~= 'string' then
        error('Search root must be a string', 0)
    end
    paths.set_root(directory)
end

-- By a module's name, a function that is given the loader that was found, if any, and returns the one to use.
local choosers = {}

local function find_module(name)
    local tried, choose = {}, choosers[name]
    for _, find in ipairs(package.loaders) do
        local found = find(name)
        if type(found) == 'function' then return choose and choose(name, found) or found end
        if type(found) == 'string' then tried[#tried + 1] = found end
    end
    if choose then return choose(name) end
    error(host.explain_missing(name) or ("module '%s' not found:%s"):format(name, table.concat(tried)), 3)
end

-- Stands in package.loaded while a module loads, and stays there if it fails.
local LOADING = newproxy()

function require(name)
    if type(name) ~= 'string' and type(name) ~= 'number' then arguments.expected(1, 'string', name) end
    local module = loaded[name]
    if module == LOADING then error(("loop or previous error loading module '%s'"):format(name), 2) end
    if module then return module end
    local run = find_module(name .. '')
    loaded[name] = LOADING
    module = run(name)
    if not rawequal(module, nil) then loaded[name] = module end
    if loaded[name] == LOADING then loaded[name] = true end
    return loaded[name]
end

local function global_table(name)
    local scope = environments.globals
    for part in name:gmatch('[^.]+') do
        if rawget(scope, part) == nil then scope[part] = {} end
        scope = scope[part]
        if type(scope) ~= 'table' then error(("name conflict for module '%s'"):format(name), 3) end
    end
    return scope
end

function module(name, ...)
    if type(name) ~= 'string' then arguments.expected(1, 'string', name) end
    if type(loaded[name]) ~= 'table' then loaded[name] = global_table(name) end
    local scope = loaded[name]
    if scope._NAME == nil then scope._M, scope._NAME, scope._PACKAGE = scope, name, name:match('^.*%.') or '' end
    environments.set(debug.getinfo(2, 'f').func, scope)
    for _, option in ipairs({...}) do option(scope) end
end

function package.seeall(scope)
    local metatable = getmetatable(scope) or {}
    metatable.__index = environments.globals
    setmetatable(scope, metatable)
end

-- Makes a folder the last place where Lua modules are sought, until a search root is set.
local function search_last(directory)
    local path = paths.lua_beside(directory) .. ';' .. paths.lua_in_rocks(directory)
    local find = loader(function() return path end, loadfile)
    table.insert(package.loaders, function(name)
        if paths.is_root_set() then return nil end
        local found = find(name)
        return type(found) == 'function' and found or nil
    end)
end

return {search_last = search_last, choosers = choosers}
