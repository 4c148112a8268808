-- Runs a chunk for ctl. The answer is hex between two marks, which reads the same in every
-- output format of the console.
local source, arguments = ...
local json = require('json').new()
json.cfg({encode_invalid_numbers = false, encode_invalid_as_nil = true})

local function run()
    return assert(loadstring(source, '=ctl'))(json.decode(arguments))
end

local succeeded, value = pcall(run)
local answer = succeeded and {value = value} or {error = tostring(value)}
return 'ctl_' .. string.hex(json.encode(answer)) .. '_ltc'
