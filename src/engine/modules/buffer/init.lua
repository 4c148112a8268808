local import = ...
local ffi = import('ffi/init')
local ibuf = import('buffer/ibuf')

ffi.cdef([[
union c_register {
    char ac[1]; int ai[1]; int64_t ai64[1]; size_t as[1]; unsigned long aul[1];
    void *ap[1]; const unsigned char *acucp[1];
    uint16_t u16; uint32_t u32; uint64_t u64; int64_t i64;
};
]])

local STATIC_BYTES = 12288

-- A C pointer keeps nothing alive, so static_alloc holds these.
local kept = {shared = ibuf.new(), static = ffi.new('char[?]', STATIC_BYTES)}
local static_used = 0

--- Room for `count` values, which a later call takes back once the ring has gone round.
local function static_alloc(type_name, count)
    count = count or 1
    local size, alignment = count * ffi.sizeof(type_name), ffi.alignof(type_name)
    if size > STATIC_BYTES then return ffi.new(type_name .. '[?]', count) end
    local start = math.ceil(static_used / alignment) * alignment
    if start + size > STATIC_BYTES then start = 0 end
    static_used = start + size
    return ffi.cast(type_name .. ' *', kept.static + start)
end

local registers = ffi.new('union c_register[?]', 2)

return {
    ibuf = ibuf.new,
    IBUF_SHARED = ffi.cast('struct ibuf *', kept.shared),
    READAHEAD = ibuf.READAHEAD,
    static_alloc = static_alloc,
    reg_array = registers,
    reg1 = registers[0],
    reg2 = registers[1],
}
