-- `struct ibuf`: a block from `buf` to `epos`, with unread bytes from `rpos` to `wpos`. Scripts move those two as well.
local import = ...
local ffi = import('ffi/init')

local ibuf_type, block_type, address_type = ffi.typeof('struct ibuf'), ffi.typeof('char[?]'), ffi.typeof('uintptr_t')

local ibuf = {READAHEAD = 16320}

--- The blocks in use, by address: a field of a struct keeps nothing alive.
local blocks = {}

local function address_of(pointer)
    return tonumber(ffi.cast(address_type, pointer))
end

local function release_block(self)
    blocks[address_of(self.buf)] = nil
end

local function size_of(self) return self.wpos - self.rpos end
local function capacity_of(self) return self.epos - self.buf end

--- Moves the unread bytes to the start of a block that has `room` after them.
local function make_room(self, room)
    local size, capacity = size_of(self), capacity_of(self)
    if size + room <= capacity then
        ffi.copy(self.buf, self.rpos, size)
    else
        capacity = math.max(capacity * 2, size + room, tonumber(self.start_capacity))
        local allocated, block = pcall(block_type, capacity)
        if not allocated then error(('Failed to allocate %d bytes in ibuf'):format(room)) end
        ffi.copy(block, self.rpos, size)
        release_block(self)
        blocks[address_of(block)], self.buf, self.epos = block, block, block + capacity
    end
    self.rpos, self.wpos = self.buf, self.buf + size
end

local function reserve(self, size)
    if self.wpos + size > self.epos then make_room(self, tonumber(size)) end
    return self.wpos
end

local function alloc(self, size)
    local start = reserve(self, size)
    self.wpos = start + size
    return start
end

local function checksize(self, size)
    if self.rpos + size > self.wpos then
        error(('Attempt to read out of range bytes: needed=%d size=%d'):format(tonumber(size), size_of(self)))
    end
    return self.rpos
end

local methods = {size = size_of, capacity = capacity_of, reserve = reserve, alloc = alloc, checksize = checksize}

function methods:pos() return self.rpos - self.buf end
function methods:unused() return self.epos - self.wpos end
function methods:reset() self.rpos, self.wpos = self.buf, self.buf end
function methods:__serialize() return {ibuf = {rpos = self.rpos, wpos = self.wpos}} end

function methods:read(size)
    local start = checksize(self, size)
    self.rpos = start + size
    return start
end

function methods:recycle()
    release_block(self)
    self.buf, self.rpos, self.wpos, self.epos = nil, nil, nil, nil
end

--- True of a pointer to one too.
function ibuf.is(value)
    return ffi.istype(ibuf_type, value)
end

local checked = {}
for name, method in pairs(methods) do
    checked[name] = function(self, size)
        if not ibuf.is(self) then error(('Attempt to call method without object, use ibuf:%s()'):format(name)) end
        return method(self, size)
    end
end

ffi.metatype(ibuf_type, {__index = checked, __gc = methods.recycle, __tostring = function() return '<ibuf>' end})

function ibuf.new(size)
    if size ~= nil and type(size) ~= 'number' then error('Usage: ibuf([size])') end
    local self = ibuf_type()
    self.start_capacity = ibuf.READAHEAD
    if size ~= nil then reserve(self, size) end
    return self
end

function ibuf.append(self, bytes)
    ffi.copy(alloc(self, #bytes), bytes, #bytes)
end

return ibuf
