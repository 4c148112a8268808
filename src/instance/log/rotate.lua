-- Reopens the log, and waits until that has happened: real Tarantool does it in another thread, and keeps a failure
-- to itself.
local fiber = require('fiber')
local fio = require('fio')

local WAIT_SECONDS = 5
-- The logger, stdout and stderr.
local WRITER_COUNT = 3

local function identify(path)
    local stat = fio.stat(path)
    return stat and stat.dev .. ':' .. stat.inode
end

local function count_descriptors_on(file)
    local count = 0
    for _, fd in ipairs(fio.listdir('/proc/self/fd') or {}) do
        if identify('/proc/self/fd/' .. fd) == file then count = count + 1 end
    end
    return count
end

local old_file = identify('/proc/self/fd/1')
local old_count = old_file and count_descriptors_on(old_file)
require('log').rotate()

local log = type(box.cfg) == 'table' and box.cfg.log
if not old_file or type(log) ~= 'string' or log:find('^|') or log:find('^pipe:') or log:find('^syslog:') then return end
local path = log:gsub('^file:', '')
local stat = fio.stat(path)
if stat and not stat:is_reg() then return end

local give_up_at = fiber.clock() + WAIT_SECONDS
local function is_pending()
    -- Where ctl did not start the server, the output goes elsewhere, and the logger is the only writer.
    if not package.loaded['ctl.launcher'] and not fio.stat('/proc/self/fd/1'):is_reg() then
        return not identify(path) or count_descriptors_on(identify(path)) == 0
    end
    return identify(path) ~= old_file and count_descriptors_on(old_file) > math.max(0, old_count - WRITER_COUNT)
end
while is_pending() do
    if fiber.clock() > give_up_at then error(('it cannot reopen %s, and still writes to the old file'):format(path), 0) end
    fiber.sleep(0.002)
end
