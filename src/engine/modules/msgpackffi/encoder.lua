-- Unlike msgpack, it writes every table with a hole as a map, and lets scripts say how a C type is written.
local import = ...
local msgpack = import('msgpack/init')
local pack = import('pickle/init').pack

-- msgpack.cfg decides only the depth.
local encode_scalar = msgpack.new().encode
local KINDS = {array = 'array', seq = 'array', sequence = 'array', map = 'map', mapping = 'map'}

local encoder = {}
local writers = {}

local function type_id(value)
    return tonumber(import('ffi/init').typeof(value))
end

function encoder.on_encode(ctype, writer)
    if type(ctype) ~= 'cdata' or type(writer) ~= 'function' then
        error("Usage: on_encode(ffi.typeof('mytype'), function(buf, obj)")
    end
    local previous = writers[type_id(ctype)]
    writers[type_id(ctype)] = writer
    return previous
end

local function encode_cdata(value)
    local writer = next(writers) and value ~= nil and writers[type_id(value)]
    if not writer then return encode_scalar(value) end
    local ibuf = import('buffer/ibuf').new()
    writer(ibuf, value)
    local bytes = import('ffi/init').string(ibuf.rpos, ibuf:size())
    ibuf:recycle()
    return bytes
end

local function header(short_code, long_code, size)
    if size < 16 then return string.char(short_code + size) end
    return size < 65536 and pack('bn', long_code, size) or pack('bN', long_code + 1, size)
end

function encoder.array_header(size)
    return header(0x90, 0xdc, size)
end

local function count_keys(value)
    local in_sequence, in_all = 0, 0
    for key in pairs(value) do
        in_all = in_all + 1
        if rawequal(key, in_sequence + 1) then in_sequence = key end
    end
    return in_sequence, in_all
end

local function encode_table(value, depth)
    if depth >= msgpack.cfg.encode_max_depth then
        if msgpack.cfg.encode_deep_as_nil then return encode_scalar(nil) end
        error(('Too high nest level - %d'):format(msgpack.cfg.encode_max_depth + 1))
    end
    local metatable = getmetatable(value)
    local hint = metatable and metatable.__serialize or nil
    if type(hint) == 'function' then return encoder.encode(hint(value), depth) end
    local length, count = count_keys(value)
    local kind = hint == nil and (length == count and 'array' or 'map') or KINDS[hint]
    if not kind then error('Invalid __serialize value') end
    if kind == 'array' then
        local parts = {encoder.array_header(length)}
        for index = 1, length do parts[index + 1] = encoder.encode(value[index], depth + 1) end
        return table.concat(parts)
    end
    local parts = {header(0x80, 0xde, count)}
    for key, item in pairs(value) do
        parts[#parts + 1] = encoder.encode(key, depth + 1) .. encoder.encode(item, depth + 1)
    end
    return table.concat(parts)
end

--- `depth` is the number of tables that the value is inside.
function encoder.encode(value, depth)
    local kind = type(value)
    if kind == 'table' then return encode_table(value, depth) end
    if kind == 'cdata' then return encode_cdata(value) end
    if kind == 'function' or kind == 'thread' or kind == 'userdata' then
        error(("can not encode Lua type: '%s'"):format(kind))
    end
    return encode_scalar(value)
end

return encoder
