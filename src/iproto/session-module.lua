-- The server's side of session-module.ts.
local source, apply_batch_source, as_logged_source = ...
-- The application may have configured the shared serializer.
local msgpack = require('msgpack').new()
local fiber = require('fiber')

local SLICE_SECONDS = 60

local rows = assert(loadstring(apply_batch_source, '=ctl'))(as_logged_source)
local module = assert(loadstring(source, '=ctl'))(rows)

box.session.storage.ctl_module = function(name, arguments)
    -- Since 2.11 a server ends a call that runs for a second without a yield, as a batch may on a busy machine.
    if fiber.set_slice then fiber.set_slice(SLICE_SECONDS) end
    local succeeded, result = pcall(module[name], unpack((msgpack.decode(arguments))))
    if succeeded then return result or false end
    box.rollback()
    return false, tostring(result)
end
