local import = ...
local msgpack = import('msgpack/init')

local function decode(data, offset)
    if type(data) ~= 'string' then
        error('msgpackffi.decode_unchecked(str, offset) -> res, new_offset | '
            .. 'msgpackffi.decode_unchecked([const] char *buf) -> res, new_buf')
    end
    if offset == nil then return msgpack.decode(data) end
    offset = tonumber(offset)
    if offset < 1 or offset > #data then error(('offset = %d is out of bounds [1..%d]'):format(offset, #data)) end
    return msgpack.decode(data, offset)
end

return {
    NULL = msgpack.NULL,
    array_mt = msgpack.array_mt,
    map_mt = msgpack.map_mt,
    encode = function(value) return msgpack.encode(value) end,
    decode = decode,
    decode_unchecked = decode,
}
