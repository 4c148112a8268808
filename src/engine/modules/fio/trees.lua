-- The functions of fio that list, make, copy and remove whole directories.
local import = ...
local errno = require('errno')
local files = import('fio/files.host')
local paths = import('fio/paths')
local with_stat_methods = import('fio/stat')

local trees = {}

local function stat(path) return with_stat_methods(files.stat(path)) end
local function lstat(path) return with_stat_methods(files.lstat(path)) end

local function is_directory(path)
    local found = stat(path)
    return found ~= nil and found:is_dir()
end

function trees.listdir(path)
    if type(path) ~= 'string' then error('Usage: fio.listdir(path)') end
    local names, problem = files.listdir(path)
    if not names then return nil, ("can't listdir %s: %s"):format(path, tostring(problem)) end
    return names
end

function trees.mktree(path, mode)
    if type(path) ~= 'string' then error('Usage: fio.mktree(path[, mode])') end
    local current = ''
    for name in paths.abspath(path):gmatch('/[^/]+') do
        current = current .. name
        if not is_directory(current) and not files.mkdir(current, mode) then
            return false, ('Error creating directory %s: %s'):format(current, errno.strerror())
        end
    end
    return true
end

function trees.rmtree(path)
    if type(path) ~= 'string' then error('Usage: fio.rmtree(path)') end
    path = paths.abspath(path)
    local names, problem = trees.listdir(path)
    if not names then return nil, problem end
    for _, name in ipairs(names) do
        local child = path .. '/' .. name
        local found = lstat(child)
        if found then
            local removed, reason = (found:is_dir() and trees.rmtree or files.unlink)(child)
            if not removed then return nil, reason end
        end
    end
    local removed, reason = files.rmdir(path)
    if not removed then return false, ('failed to remove %s: %s'):format(path, tostring(reason)) end
    return true
end

function trees.copyfile(from, to)
    if type(from) ~= 'string' or type(to) ~= 'string' then error('Usage: fio.copyfile(from, to)') end
    if is_directory(to) then to = paths.pathjoin(to, paths.basename(from)) end
    local copied, problem = files.copyfile(from, to)
    if not copied then return false, ('failed to copy %s to %s: %s'):format(from, to, tostring(problem)) end
    return true
end

local function copy_entry(from, to)
    local found, problem = lstat(from)
    if not found then return false, problem end
    if found:is_dir() then return trees.copytree(from, to) end
    if found:is_reg() then return trees.copyfile(from, to) end
    if not found:is_link() then return true end
    local linked, reason = files.symlink(files.readlink(from), to)
    return linked, not linked and "can't create symlink in place of existing file " .. to .. ': ' .. tostring(reason)
end

function trees.copytree(from, to)
    if type(from) ~= 'string' or type(to) ~= 'string' then error('Usage: fio.copytree(from, to)') end
    if not stat(from) then return false, ('Directory %s does not exist'):format(from) end
    if not is_directory(from) then return false, errno.strerror(errno.ENOTDIR) end
    local names, problem = trees.listdir(from)
    if not names then return false, problem end
    local made, reason = trees.mktree(to)
    if not made then return false, reason end
    for _, name in ipairs(names) do
        local copied, why = copy_entry(paths.pathjoin(from, name), paths.pathjoin(to, name))
        if not copied then return false, why end
    end
    return true
end

return trees
