-- box.schema.upgrade
local import = ...

local CURRENT_VERSION = '2.3.1'

return function()
    local version = table.concat({box.space._schema:get({'version'}):unpack(2)}, '.')
    if version ~= CURRENT_VERSION then import('box/error.host').unsupported('upgrading from schema ' .. version) end
end
