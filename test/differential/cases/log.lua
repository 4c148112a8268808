local case = require('case')
log = require('log')

case.lines[[
    log.cfg
    log.level('loud')
    log.level()
    log.log_format('xml')
    box.cfg{log = 'server.log', log_level = 6} return log.cfg
    log.cfg{log = 'other.log'}
    log.cfg{nonblock = true}
    log.cfg{level = 'loud'}
    log.cfg{format = 'xml'}
    log.pid()
]]

local file = io.open('server.log')

-- What the action logs, without the time, the pid and the fiber's id.
function logged(action, ...)
    file:seek('end')
    action(...)
    return (file:read('*a')
        :gsub('^%d+%-%d%d%-%d%d %d%d:%d%d:%d%d%.%d%d%d %[%d+%] main/%d+/', '')
        :gsub('"time": "%d+%-%d%d%-%d%dT%d%d:%d%d:%d%d%.%d%d%d%+0000"', 'TIME')
        :gsub('"pid": %d+', 'PID')
        :gsub('"fiber_id": %d+', 'FIBER'))
end

case.lines[[
    logged(log.error, 'failed'), logged(log.warn, 'careful'), logged(log.info, 'noted')
    logged(log.verbose, 'at length'), logged(log.debug, 'hidden')
    log.level(4) return logged(log.info, 'hidden'), logged(log.warn, 'shown'), log.cfg.level
    log.level('info')
    logged(log.info, '%s has %d%%', 'disk', 90), logged(log.info, '100%'), logged(log.info, 1, 2)
    logged(log.info), logged(log.info, true), logged(log.info, box.NULL), logged(log.info, 1ULL)
    logged(log.info, {a = {1, 2}}), logged(log.info, {}), logged(log.info, 'two\nlines \xff')
    (pcall(log.info, '%d', 'text'))
    log.log_format('json') return log.cfg.format
    logged(log.info, 'a "quoted"\nline'), logged(log.error, 5)
    logged(log.info, {user = 'ann', pid = 1, level = 2})
    log.log_format('plain')
]]
