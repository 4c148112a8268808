-- The console that ctl and tarantoolctl talk to. It asks for no password, so the file's mode is all that guards it.

local console = require('console')
local fio = require('fio')

local host = part('host')

local OWNER_AND_GROUP_ONLY = tonumber('117', 8)
local MAX_PATH_BYTES = 107

local control_socket = {}

-- console.listen takes a URI, in which a space or a letter outside ASCII is refused and a ":" or "#" silently ends the
-- path. So the socket is made under a plain name, through a descriptor of its folder, and then renamed.
local function listen_by_alias(path)
    local folder = assert(fio.open(fio.dirname(path), {'O_RDONLY'}))
    local alias = ('/proc/self/fd/%d/.%d.control'):format(folder.fh, host.pid())
    console.listen('unix/:' .. alias)
    assert(os.rename(alias, path))
    folder:close()
end

function control_socket.open(path)
    local umask = fio.umask(OWNER_AND_GROUP_ONLY)
    local is_plain = #path <= MAX_PATH_BYTES and path:find('^[A-Za-z0-9_./+-]+$')
    if is_plain then console.listen('unix/:' .. path) else listen_by_alias(path) end
    fio.umask(umask)
end

return control_socket
