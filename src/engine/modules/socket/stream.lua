-- socket:read() and socket:write(), which wait until they are done or the time is up.
local import = ...
local errno = require('errno')
local fiber = require('fiber')
local handle = import('socket/handle')
local system = import('socket/syscalls.host')

local methods, fd_of, settle = handle.methods, handle.fd_of, handle.settle
local clock, concat, min = fiber.clock, table.concat, math.min
local CHUNK_BYTES = 64 * 1024
local NO_DELIMITERS = {}

local function would_block(code)
    return code == errno.EAGAIN or code == errno.EINTR
end

--- Where the earliest delimiter ends in `text`, searching from `start`.
local function find_delimiter(text, start, delimiters)
    local earliest
    for _, delimiter in ipairs(delimiters) do
        local _, last = text:find(delimiter, start, true)
        if last and (not earliest or last < earliest) then earliest = last end
    end
    return earliest
end

-- What was received and not yet read: `text` from `start` on, and then the pieces in the list part. They are joined
-- only once a read can be answered, so that a long message costs linear time.
local function merge(inbox)
    if #inbox == 0 then return end
    inbox.text, inbox.start = inbox.text:sub(inbox.start) .. concat(inbox), 1
    for index = #inbox, 1, -1 do inbox[index] = nil end
end

local function take(inbox, limit, delimiters, at_end)
    merge(inbox)
    local text, start = inbox.text, inbox.start
    local last = min(find_delimiter(text, start, delimiters) or math.huge, start + limit - 1)
    if last > #text then
        if not at_end then return nil end
        last = #text
    end
    if last == #text then inbox.text, inbox.start = '', 1 else inbox.start = last + 1 end
    return text:sub(start, last)
end

local function next_piece(socket, deadline)
    while true do
        local piece, code = system.receive(fd_of(socket), CHUNK_BYTES, 0)
        if piece then return piece end
        if not would_block(code) then return handle.fail(socket, code) end
        if not methods.readable(socket, deadline - clock()) and handle.is_open(socket) then return nil end
    end
end

local function read(socket, limit, delimiters, timeout)
    local inbox = socket._inbox or {text = '', start = 1}
    socket._inbox, socket._errno = inbox, nil
    local data = take(inbox, limit, delimiters)
    if data then return data end

    local deadline = clock() + (tonumber(timeout) or math.huge)
    local overlap_bytes = #concat(delimiters)
    local size, window = #inbox.text - inbox.start + 1, inbox.text
    repeat
        local piece = next_piece(socket, deadline)
        if not piece then return nil end
        inbox[#inbox + 1], size = piece, size + #piece
        if overlap_bytes > 0 then window = window:sub(-overlap_bytes) .. piece end
        if piece == '' or size >= limit or find_delimiter(window, 1, delimiters) then
            data = take(inbox, limit, delimiters, piece == '')
        end
    until data
    return data
end

function methods:read(wanted, timeout)
    fd_of(self)
    local limit, delimiters
    if type(wanted) == 'number' then
        limit = wanted
    elseif type(wanted) == 'string' then
        delimiters = wanted
    elseif type(wanted) == 'table' then
        limit, delimiters = tonumber(wanted.chunk or wanted.size), wanted.delimiter or wanted.line
    else
        error('Usage: s:read(delimiter|chunk|{delimiter = x, chunk = x}, timeout)')
    end
    if limit and limit < 0 then error('socket:read(): limit can not be negative') end
    if type(delimiters) == 'string' then delimiters = {delimiters} end
    return read(self, limit or math.huge, delimiters == nil and NO_DELIMITERS or delimiters, timeout)
end

function methods:write(data, timeout)
    fd_of(self)
    if type(data) ~= 'string' then error('Usage: socket:write(data[, timeout])') end
    local deadline, written = clock() + (tonumber(timeout) or math.huge), 0
    while written < #data do
        local count, code = system.send(fd_of(self), data, 0, written)
        if count then
            written = written + count
        elseif not would_block(code) then
            return handle.fail(self, code)
        elseif not methods.writable(self, deadline - clock()) and handle.is_open(self) then
            return nil
        end
    end
    return settle(self, written)
end
