-- Keeps `print` and stderr going to the instance's log file, also across a rotation. Tarantool moves them only when it
-- has put itself in the background.

local fiber = require('fiber')
local fio = require('fio')
-- From 2.11 on, `require` gives each file its own logger, which stands in front of this one.
local log = package.loaded.log or require('log')

local host = part('host')

local STDOUT_FD, STDERR_FD = 1, 2
local LOG_MODE = tonumber('640', 8)
local ROTATION_CHECK_SECONDS = 1

local output = {}
local path, inode

-- Sends the output to the end of a file, and returns the size that the file had.
function output.move(new_path)
    local file, problem = fio.open(new_path, {'O_WRONLY', 'O_APPEND', 'O_CREAT'}, LOG_MODE)
    if not file then error(('cannot open the log %s: %s'):format(new_path, tostring(problem)), 0) end
    local stat = file:stat()
    io.stdout:flush()
    host.duplicate(file.fh, STDOUT_FD)
    host.duplicate(file.fh, STDERR_FD)
    file:close()
    path, inode = new_path, stat.inode
    return stat.size
end

-- Whether a `log` option names this process's own stdout or stderr.
function output.is_own(log_option)
    local name = log_option:gsub('^file:', '')
    return name == '/dev/stdout' or name == '/dev/stderr' or name:gsub('^/proc/self', '/dev'):find('^/dev/fd/[12]$') ~= nil
end

-- SIGHUP reopens the log behind Lua's back, so the new file is the only sign of it.
local function follow_rotation(has_no_logger_file)
    fiber.name('ctl_output')
    while true do
        fiber.sleep(ROTATION_CHECK_SECONDS)
        local stat = fio.stat(path)
        if stat and stat.inode ~= inode or not stat and has_no_logger_file then pcall(output.move, path) end
    end
end

-- `current_path` is the file that ctl has already opened as the output. Where the logger writes to stderr, SIGHUP makes
-- no new file, so `has_no_logger_file` has one made as soon as the old is gone.
function output.start(current_path, has_no_logger_file)
    io.stdout:setvbuf('line')
    host.tolerate_lost_output()
    path, inode = current_path, (fio.stat(current_path) or {}).inode
    local rotate = log.rotate
    log.rotate = function(...)
        output.move(path)
        return rotate(...)
    end
    fiber.create(follow_rotation, has_no_logger_file)
end

return output
