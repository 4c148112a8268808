-- Carries a call over a text console: MessagePack comes in as a string, and goes out as one word of hex digits.
local lua, arguments = ...
local msgpack = require('msgpack')

local function encode(...)
    local results = {}
    for position = 1, select('#', ...) do
        local value = select(position, ...)
        results[position] = value == nil and msgpack.NULL or value
    end
    return 'reply_' .. string.hex(msgpack.encode(results))
end

return encode(assert(loadstring(lua, '=ctl'))(unpack((msgpack.decode(arguments)))))
