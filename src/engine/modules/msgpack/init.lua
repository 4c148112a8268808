local import = ...
local host = import('msgpack/msgpack.host')
local serializer = import('serializer')
local bind = import('base.host').bind

local function new(shared_options)
    local msgpack, options = serializer.new(shared_options)
    for name, fn in pairs(host) do msgpack[name] = bind(fn, options) end
    function msgpack.new() return new() end
    return msgpack
end

return new(import('serializer.host').msgpack_options())
