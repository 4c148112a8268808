-- Runs a chunk with a plain argument and gives a plain answer, both as JSON text.
local source, argument = ...
-- The application may have configured the shared serializer.
local json = require('json').new()
json.cfg({encode_invalid_numbers = false, encode_invalid_as_nil = true})

local succeeded, value = pcall(function()
    return assert(loadstring(source, '=ctl'))(json.decode(argument))
end)
return json.encode(succeeded and {value = value} or {error = tostring(value)})
