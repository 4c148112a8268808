local import = ...
local files = import('fio/files.host')
local file = import('fio/file')
local with_stat_methods = import('fio/stat')

local succeeded = file.succeeded
local fio = {open = file.open, c = file.constants, cwd = files.cwd, tempdir = files.tempdir, sync = files.sync}
for name, fn in pairs(import('fio/paths')) do fio[name] = fn end
for name, fn in pairs(import('fio/trees')) do fio[name] = fn end

--- Defines a function that needs `count` arguments, and whose results pass through `finish`.
local function define(name, count, usage, finish, operate)
    operate = operate or files[name]
    fio[name] = function(...)
        for index = 1, count do
            if select(index, ...) == nil then error(usage, 2) end
        end
        return finish(operate(...))
    end
end

local function unchanged(...) return ... end

define('stat', 1, 'Usage: fio.stat(pathname)', with_stat_methods)
define('lstat', 1, 'pathname is absent', with_stat_methods)
define('readlink', 1, 'Usage: fio.readlink(pathname)', unchanged)
define('mkdir', 1, 'Usage fio.mkdir(pathname[, mode])', succeeded)
define('rmdir', 1, 'Usage: fio.rmdir(pathname)', succeeded)
define('unlink', 1, 'Usage: fio.unlink(pathname)', succeeded)
define('truncate', 1, 'Usage: fio.truncate(pathname[, newlen])', succeeded)
define('link', 2, 'Usage: fio.link(target, linkpath)', succeeded)
define('symlink', 2, 'Usage: fio.symlink(target, linkpath)', succeeded)
define('rename', 2, 'Usage: fio.rename(oldpath, newpath)', succeeded)
define('chmod', 2, 'Usage: fio.chmod(pathname, mode)', succeeded)
define('glob', 1, 'Usage: fio.glob(pattern)', unchanged, function(pattern)
    return import('fio/glob.host').match(pattern)
end)
define('chown', 3, 'Usage: fio.chown(pathname, owner, group)', unchanged, function(path, owner, group)
    local uid, gid = tonumber(owner) or files.user_id(owner), tonumber(group) or files.group_id(group)
    if uid and gid then return succeeded(files.chown(path, uid, gid)) end
    require('errno')(require('errno').EINVAL)
    return nil
end)

function fio.chdir(path)
    if type(path) ~= 'string' then error('Usage: fio.chdir(path)') end
    return files.chdir(path) == true
end

function fio.utime(path, atime, mtime)
    if type(path) ~= 'string' then error('Usage: fio.utime(filepath[, atime[, mtime]])') end
    atime = atime or require('clock').time()
    return succeeded(files.utime(path, atime, mtime or atime))
end

function fio.umask(mask)
    -- The mask can only be read by setting it.
    local previous = files.umask(tonumber(mask) or 511)
    if mask == nil then files.umask(previous) end
    return previous
end

local function test_of(stat_name, check)
    return function(path)
        local stat = fio[stat_name](path)
        return stat ~= nil and (check == nil or stat[check](stat))
    end
end

fio.path = {
    exists = test_of('stat'),
    is_dir = test_of('stat', 'is_dir'),
    is_file = test_of('stat', 'is_reg'),
    lexists = test_of('lstat'),
    is_link = test_of('lstat', 'is_link'),
}

return fio
