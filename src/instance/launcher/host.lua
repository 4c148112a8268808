-- The few system calls that Lua lacks. The bundled engine has them as a module; real Tarantool reaches them by ffi.

local is_bundled, bundled = pcall(require, 'ctl.host')
if is_bundled then return bundled end

local errno = require('errno')
local ffi = require('ffi')

-- Private names, so that a script's own declarations of these functions cannot clash with them.
ffi.cdef([[
    int ctl_getpid(void) asm("getpid");
    int ctl_setgroups(size_t, const uint32_t *) asm("setgroups");
    int ctl_setgid(uint32_t) asm("setgid");
    int ctl_setuid(uint32_t) asm("setuid");
    int ctl_dup2(int, int) asm("dup2");
    int ctl_fcntl(int, int, ...) asm("fcntl");
    long ctl_write(int, const char *, size_t) asm("write");
]])
local C = ffi.C
local F_SETFD, FD_CLOEXEC = 2, 1
local LAST_EARLY_FD = 255

local function check(result, action)
    if result < 0 then error(('cannot %s: %s'):format(action, errno.strerror()), 0) end
end

local host = {}

function host.pid()
    return C.ctl_getpid()
end

function host.become(uid, gid, groups)
    check(C.ctl_setgroups(#groups, ffi.new('uint32_t[?]', #groups, groups)), 'set the groups')
    check(C.ctl_setgid(gid), 'set the group')
    check(C.ctl_setuid(uid), 'set the user')
end

function host.duplicate(fd, onto_fd)
    check(C.ctl_dup2(fd, onto_fd), 'redirect the output')
end

-- A child that outlives the server would keep its locks and its ports. Numbers that are not open just fail.
function host.hide_descriptors_from_children()
    for fd = 3, LAST_EARLY_FD do C.ctl_fcntl(fd, F_SETFD, ffi.cast('int', FD_CLOEXEC)) end
end

-- Real Tarantool always does.
function host.tolerate_lost_output() end

-- A reader that has gone is no failure.
function host.write(fd, text)
    C.ctl_write(fd, text, #text)
end

return host
