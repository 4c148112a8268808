local import = ...
local host = import('xlog/xlog.host')

local xlog = {}

function xlog.pairs(path)
    if type(path) ~= 'string' then error('Usage: parser.open(log_filename)') end
    if not require('fio').path.exists(path) then
        error(import('fio/files.host').system_error(("failed to open '%s' file"):format(path), require('errno')()))
    end
    return require('fun').wrap(host.next, host.open(path), 0)
end

return xlog
