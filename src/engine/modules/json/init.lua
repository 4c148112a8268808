local import = ...
local host = import('json/json.host')
local serializer = import('serializer')
local bind = import('base.host').bind

local function new()
    local json, options = serializer.new()
    json.encode = bind(host.encode, options)
    json.decode = bind(host.decode, options)
    json.null, json.new = json.NULL, new
    return json
end

return new()
