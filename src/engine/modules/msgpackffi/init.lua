-- Tarantool's second MessagePack codec. It needs ffi only for pointers and for the types of on_encode.
local import = ...
local msgpack = import('msgpack/init')
local encoder = import('msgpackffi/encoder')

local function decode(data, offset)
    if type(data) == 'cdata' and import('buffer/memory').is_char_pointer(data) then
        return msgpack.decode_unchecked(data)
    end
    if type(data) ~= 'string' then
        error('msgpackffi.decode_unchecked(str, offset) -> res, new_offset | '
            .. 'msgpackffi.decode_unchecked([const] char *buf) -> res, new_buf')
    end
    if offset == nil then return msgpack.decode(data) end
    offset = tonumber(offset)
    if offset < 1 or offset > #data then error(('offset = %d is out of bounds [1..%d]'):format(offset, #data)) end
    return msgpack.decode(data, offset)
end

local function appending(encode)
    return function(ibuf, ...) import('buffer/ibuf').append(ibuf, encode(...)) end
end

return {
    NULL = msgpack.NULL,
    array_mt = msgpack.array_mt,
    map_mt = msgpack.map_mt,
    encode = function(value) return encoder.encode(value, 0) end,
    on_encode = encoder.on_encode,
    decode = decode,
    decode_unchecked = decode,
    internal = {
        encode_r = appending(encoder.encode),
        encode_array = appending(encoder.array_header),
        encode_fix = appending(function(code, bits) return string.char((code | tonumber(bits)) & 0xff) end),
    },
}
