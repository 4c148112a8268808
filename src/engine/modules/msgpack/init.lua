local import = ...
local host = import('msgpack/msgpack.host')
local serializer = import('serializer')
local bind = import('base.host').bind

local function needs_pointer(name)
    return function()
        error(("msgpack.%s: 'char *' expected, which needs ffi: use --engine tarantool"):format(name), 2)
    end
end

local function new(shared_options)
    local msgpack, options = serializer.new(shared_options)
    msgpack.encode = bind(host.encode, options)
    msgpack.decode = bind(host.decode, options)
    msgpack.decode_unchecked = msgpack.decode
    msgpack.ibuf_decode = needs_pointer('ibuf_decode')
    msgpack.decode_array_header = needs_pointer('decode_array_header')
    msgpack.decode_map_header = needs_pointer('decode_map_header')
    function msgpack.new() return new() end
    return msgpack
end

return new(import('serializer.host').msgpack_options())
