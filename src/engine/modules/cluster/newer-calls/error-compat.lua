-- The two options of `compat` that change how an error object shows itself.
local import = ...
local metatable = import('cdata').metatable('error')

local compat = {}
local plain = {index = metatable.__index, serialize = metatable.__serialize, tostring = metatable.__tostring}

local function fields_of(err)
    local fields = plain.index(err, 'unpack')(err)
    if compat.box_error_unpack_type_and_code == 'new' then
        fields.base_type, fields.custom_type = nil, nil
        if fields.code == 0 then fields.code = nil end
    end
    return fields
end

local function is_verbose()
    return compat.box_error_serialize_verbose == 'new'
end

local function serialize(err)
    if not is_verbose() then return plain.serialize(err) end
    local fields = fields_of(err)
    fields.prev = fields.prev and serialize(fields.prev)
    return fields
end

local METHODS = {unpack = fields_of, __serialize = serialize}
metatable.__serialize = serialize

function metatable.__index(err, name)
    return METHODS[name] or plain.index(err, name)
end

function metatable.__tostring(err)
    if not is_verbose() then return plain.tostring(err) end
    local fields = fields_of(err)
    fields.message, fields.prev = nil, nil
    local text = ('%s %s'):format(err.message, require('json').encode(fields))
    return err.prev and ('%s\n%s'):format(tostring(err.prev), text) or text
end

return function(settings) compat = settings end
