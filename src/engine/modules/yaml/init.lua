local import = ...
local encode = import('yaml/encode.host').encode
local serializer = import('serializer')
local bind = import('base.host').bind

local function decode(options, text, settings)
    if (type(text) ~= 'string' and type(text) ~= 'number') or (settings ~= nil and type(settings) ~= 'table') then
        error('Usage: yaml.decode(document, [{tag_only = boolean}])', 2)
    end
    if settings and settings.tag_only then return tostring(text):match('^%s*%%TAG%s+(%S+)%s+(%S+)') end
    -- The parser is large, and most instances only ever write YAML.
    return import('yaml/decode.host').decode(options, text)
end

local function new()
    local yaml, options = serializer.new()
    yaml.encode = bind(encode, options)
    yaml.decode = function(text, settings) return decode(options, text, settings) end
    yaml.new = new
    return yaml
end

return new()
