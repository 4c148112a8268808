-- fio.open() and the file handles that it returns.
local import = ...
local cdata = import('cdata')
local files = import('fio/files.host')
local fibers = import('fiber/fiber.host')
local memory = import('buffer/memory')
local with_stat_methods = import('fio/stat')

local READ_CHUNK_BYTES = 256 * 1024

local FLAG = files.open_flags
FLAG.O_ASYNC, FLAG.O_CLOEXEC, FLAG.O_PATH, FLAG.O_LARGEFILE = 0x2000, 0x80000, 0x200000, 0
FLAG.O_NDELAY, FLAG.O_TMPFILE, FLAG.O_DSYNC = FLAG.O_NONBLOCK, 0x400000 | FLAG.O_DIRECTORY, nil
local MODE = {
    S_IRWXU = 448, S_IRUSR = 256, S_IWUSR = 128, S_IXUSR = 64, S_IRWXG = 56, S_IRGRP = 32, S_IWGRP = 16, S_IXGRP = 8,
    S_IRWXO = 7, S_IROTH = 4, S_IWOTH = 2, S_IXOTH = 1,
}
local SEEK = {SEEK_SET = 0, SEEK_CUR = 1, SEEK_END = 2, SEEK_DATA = 3, SEEK_HOLE = 4}

local function succeeded(result, problem)
    if result then return true end
    return false, problem
end

local methods = {}
local metatable = cdata.metatable('fio_handle')

function metatable.__index(file, key)
    return methods[key] or cdata.state_of(file, 'fio_handle')[key]
end

function metatable.__newindex(file, key, value)
    cdata.state_of(file, 'fio_handle')[key] = value
end

function metatable.__serialize(file)
    return {fh = file.fh}
end

function metatable.__gc(file)
    if file.fh >= 0 then files.close(file.fh) end
end

local READABLE, WRITABLE = 1, 2
local PIPE_BYTES, MAX_PAUSE_SECONDS = 4096, 0.02

-- The system cannot be made to give up a read or a write, and on a pipe that may take for ever. So the fiber waits
-- here, where it can be cancelled. Asking the event loop instead would make the descriptor non-blocking.
local function await_pipe(file, events)
    local ready, pause = import('socket/syscalls.host').ready, 0
    while file.fh >= 0 and ready(file.fh, events) == 0 do
        fibers.sleep(pause)
        pause = math.min(pause * 2 + 0.0005, MAX_PAUSE_SECONDS)
    end
end

local function may_wait_for(file, events, position)
    return not position and fibers.can_yield() and files.is_blocking_pipe(file.fh, events == WRITABLE)
end

--- Reads in pieces, so that asking for much more than the file holds costs nothing.
local function read(file, size, position)
    if type(size) ~= 'number' or size < 0 then error('Usage: fh:read([size]) or fh:pread(size[, offset])') end
    local pieces, is_pipe = {}, size >= 1 and may_wait_for(file, READABLE, position)
    repeat
        if is_pipe then await_pipe(file, READABLE) end
        local wanted = math.min(size, READ_CHUNK_BYTES)
        local piece, problem = files.read(file.fh, wanted, position)
        if not piece then return nil, problem end
        pieces[#pieces + 1], size, position = piece, size - #piece, position and position + #piece
    until size < 1 or piece == '' or (#piece < wanted and size < math.huge)
    return table.concat(pieces)
end

local function write(file, data, position)
    data = tostring(data)
    local is_pipe, written = may_wait_for(file, WRITABLE, position), 0
    repeat
        if is_pipe then await_pipe(file, WRITABLE) end
        local piece = data:sub(written + 1, is_pipe and written + PIPE_BYTES or -1)
        local count, problem = files.write(file.fh, piece, position and position + written)
        if not count then return false, problem end
        written = written + count
    until written == #data
    return true
end

-- Each of these four also takes a `char *` before the size.
function methods:read(size, room)
    if not memory.is_char_pointer(size) then return read(self, size or math.huge) end
    return memory.store(size, read(self, tonumber(room) or math.huge))
end

function methods:pread(size, offset, ...)
    if memory.is_char_pointer(size) then return memory.store(size, self:pread(tonumber(offset), ...)) end
    return read(self, size, tonumber(offset or 0))
end

function methods:write(data, size)
    return write(self, memory.is_char_pointer(data) and memory.load(data, size) or data)
end

function methods:pwrite(data, offset, ...)
    if memory.is_char_pointer(data) then return self:pwrite(memory.load(data, offset), ...) end
    return write(self, data, tonumber(offset or 0))
end

function methods:truncate(size) return succeeded(files.ftruncate(self.fh, tonumber(size or 0))) end
function methods:fsync() return succeeded(files.fsync(self.fh)) end
function methods:fdatasync() return succeeded(files.fdatasync(self.fh)) end
function methods:stat() return with_stat_methods(files.fstat(self.fh)) end

function methods:seek(offset, whence)
    local origin = type(whence) == 'number' and whence or SEEK[whence or 'SEEK_SET']
    if not origin then error('fio.seek(): unknown whence: ' .. tostring(whence)) end
    return files.seek(self.fh, tonumber(offset or 0), origin) or -1
end

function methods:close()
    local fd = self.fh
    self.fh = -1
    return succeeded(files.close(fd))
end

local function bits_of(names, known, what)
    local bits = 0
    for _, name in ipairs(type(names) == 'table' and names or {names}) do
        local value = type(name) == 'number' and name or known[name]
        if not value then error(('fio.open(): unknown %s: %s'):format(what, tostring(name))) end
        bits = bits | value
    end
    return bits
end

local function open(path, flags, mode)
    if type(path) ~= 'string' then error('Usage: fio.open(path[, flags[, mode]])') end
    local fd, problem = files.open(path, bits_of(flags, FLAG, 'flag'), bits_of(mode, MODE, 'mode'))
    if not fd then return nil, problem end
    return cdata.new_userdata('fio_handle', {fh = fd}, true)
end

return {open = open, succeeded = succeeded, constants = {flag = FLAG, mode = MODE, seek = SEEK}}
