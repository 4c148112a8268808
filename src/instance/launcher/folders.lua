-- The folders and the log that the first box.cfg is about to use.

local clock = require('clock')
local errno = require('errno')
local fio = require('fio')
local json = require('json')

local FOLDER_OPTIONS = {wal_dir = 'walDir', memtx_dir = 'memtxDir', vinyl_dir = 'vinylDir'}
local FOLDER_MODE = tonumber('750', 8)

local folders = {}

-- The file that a `log` option names. A device is none: /dev/stdout, for one, is another thing in each process.
local function log_file(log)
    if type(log) ~= 'string' or log == '' or log:find('^|') or log:find('^pipe:') or log:find('^syslog:') then return end
    local path = log:gsub('^file:', '')
    local stat = fio.stat(path)
    if path:find('^/dev/std') or path:find('^/dev/fd/') or path:find('^/proc/') then return end
    if not stat or stat:is_reg() or stat:is_dir() then return path end
end

-- The absolute paths that `options`, under their current names, give.
function folders.named_by(options, work_dir)
    local function absolute(path)
        local is_relative = path:sub(1, 1) ~= '/'
        return fio.abspath(is_relative and type(work_dir) == 'string' and work_dir .. '/' .. path or path)
    end
    local paths = {}
    for option, key in pairs(FOLDER_OPTIONS) do
        if type(options[option]) == 'string' then paths[key] = absolute(options[option]) end
    end
    local log = log_file(options.log)
    paths.logFile = log and absolute(log)
    return paths
end

local function holds(folder, suffix)
    for _, name in ipairs(fio.listdir(folder) or {}) do
        if name:sub(-#suffix) == suffix then return true end
    end
    return false
end

-- ctl lists where the data is (known-data.ts), but only here is it certain which folders the script has chosen.
function folders.refuse_fresh(known_data, paths)
    for _, known in ipairs(known_data) do
        if paths[known.key] and holds(known.path, known.suffix) and not holds(paths[known.key], known.suffix) then
            local message = 'its data is in %s, but %s is now %s, which has none of it'
            error(message:format(known.path, known.option, paths[known.key]), 0)
        end
    end
end

-- As tarantoolctl does, it makes only the last part of a path: more is missing where a disk is not mounted.
function folders.create(paths)
    local wanted = {}
    for key, path in pairs(paths) do table.insert(wanted, key == 'logFile' and fio.dirname(path) or path) end
    table.sort(wanted)
    for _, path in ipairs(wanted) do
        if not fio.stat(path) and not fio.mkdir(path, FOLDER_MODE) then
            local reason = errno.strerror()
            if not fio.stat(path) then error(('cannot create the folder %s: %s'):format(path, reason), 0) end
        end
    end
end

local function is_recorded(paths, record_path)
    local file = io.open(record_path, 'rb')
    if not file then return false end
    local is_valid, recorded = pcall(json.decode, file:read('*a'))
    file:close()
    if not is_valid or type(recorded) ~= 'table' then return false end
    for _, key in pairs(FOLDER_OPTIONS) do
        if recorded[key] ~= paths[key] then return false end
    end
    return recorded.logFile == paths.logFile
end

-- Lets ctl find the script's own paths while the instance is stopped.
function folders.record(paths, record_path)
    if next(paths) == nil then return os.remove(record_path) end
    -- Its time says which script it describes. Renewing only that needs no room on a disk that is full.
    if is_recorded(paths, record_path) and fio.utime and fio.utime(record_path, clock.time()) then return end
    local function check(result, problem)
        return result or error(('cannot write %s: %s'):format(record_path, problem), 0)
    end
    local unfinished = record_path .. '.new'
    local file = check(io.open(unfinished, 'w'))
    check(file:write(json.encode(paths)))
    check(file:close())
    check(os.rename(unfinished, record_path))
end

return folders
