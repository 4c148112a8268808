-- The log's options can be set through log.cfg and through box.cfg, and both tables show them.
local import = ...
local host = import('log/log.host')

local NAMES = {'log', 'nonblock', 'level', 'format'}
local mirrors = {}
local settings = {}

function settings.refresh()
    local current = host.settings()
    for mirror, prefix in pairs(mirrors) do
        for _, name in ipairs(NAMES) do rawset(mirror, name == 'log' and name or prefix .. name, current[name]) end
    end
end

-- Keeps the options up to date in `mirror`, with `prefix` before each name but `log`.
function settings.show_in(mirror, prefix)
    mirrors[mirror] = prefix
    settings.refresh()
    return mirror
end

return settings
