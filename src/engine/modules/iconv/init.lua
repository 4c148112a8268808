local import = ...
local host = import('iconv/iconv.host')

local metatable = import('cdata').metatable('iconv')

function metatable.__call(converter, text)
    if type(text) ~= 'string' then error('Usage: iconv:convert(data: string)') end
    return host.convert(converter, text)
end

function metatable.__tostring(converter)
    return ('iconv: %p'):format(converter)
end

local iconv = {}

function iconv.new(to, from)
    if type(to) ~= 'string' or type(from) ~= 'string' then error('Usage: iconv.new("CP1251", "KOI8-R")') end
    return host.open(to, from)
end

return iconv
