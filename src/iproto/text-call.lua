-- Carries a call over a text console: MessagePack comes in as a string, and goes out as one word of hex digits,
-- which YAML neither quotes nor folds.
local lua, arguments = ...
-- The application may have configured the shared serializer.
local msgpack = require('msgpack').new()

local function encode(...)
    local results = {}
    for position = 1, select('#', ...) do
        local value = select(position, ...)
        results[position] = value == nil and msgpack.NULL or value
    end
    return 'ctl_' .. string.hex(msgpack.encode(results)) .. '_ltc'
end

return encode(assert(loadstring(lua, '=ctl'))(unpack((msgpack.decode(arguments)))))
