local import = ...
local cdata = import('cdata')
local host = import('uuid/uuid.host')

local NULL_BYTES = ('\0'):rep(16)
local IS_LITTLE_ENDIAN = {l = true, h = true, host = true, b = false, n = false, network = false}

local function is_uuid(value)
    return cdata.kind(value) == 'uuid'
end

--- Converts between the order of the text form and a byte order, either way.
local function reorder(bytes, byte_order)
    local is_little_endian = IS_LITTLE_ENDIAN[byte_order ~= nil and byte_order or 'h']
    if is_little_endian == nil then error('invalid byteorder, valid is l, b, h, n') end
    if not is_little_endian then return bytes end
    return bytes:sub(1, 4):reverse() .. bytes:sub(5, 6):reverse() .. bytes:sub(7, 8):reverse() .. bytes:sub(9)
end

local methods = {}

function methods:str()
    if not is_uuid(self) then error('Usage: uuid:str()', 2) end
    return host.text(self)
end

function methods:bin(byte_order)
    if not is_uuid(self) then error('Usage: uuid:bin([byteorder])', 2) end
    return reorder(host.bytes(self), byte_order)
end

function methods:isnil()
    if not is_uuid(self) then error('Usage: uuid:isnil()', 2) end
    return host.bytes(self) == NULL_BYTES
end

local metatable = cdata.metatable('uuid')
metatable.__tostring = host.text

function metatable.__eq(left, right)
    return is_uuid(left) and is_uuid(right) and host.bytes(left) == host.bytes(right)
end

-- The fields are those of `struct tt_uuid`.
function metatable.__index(value, name)
    return methods[name] or (import('ffi/metatable.host').get(value, name))
end

function metatable.__newindex(value, name, member)
    import('ffi/metatable.host').set(value, name, member)
end

local uuid = {NULL = host.from_bytes(NULL_BYTES), new = host.random}

function uuid.str() return host.text(host.random()) end
function uuid.bin(byte_order) return host.random():bin(byte_order) end

function uuid.fromstr(text)
    if type(text) ~= 'string' then error('fromstr(str)') end
    return host.from_text(text)
end

function uuid.frombin(bytes, byte_order)
    if type(bytes) ~= 'string' or #bytes ~= #NULL_BYTES then error('frombin(bin, [byteorder])') end
    return host.from_bytes(reorder(bytes, byte_order))
end

return setmetatable(uuid, {__call = host.random})
