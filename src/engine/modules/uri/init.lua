local import = ...
local host = import('uri/parse.host')

local uri = {}

function uri.parse(text)
    if type(text) ~= 'string' then error('Usage: uri.parse(string)') end
    return host.parse(text)
end

local function part(before, text, after)
    return text ~= nil and before .. text .. (after or '') or ''
end

function uri.format(parts, with_password)
    if type(parts) ~= 'table' then error('Usage: uri.format(table[, include_password])') end
    local user = part('', parts.login, (with_password and part(':', parts.password) or '') .. '@')
    local authority = parts.host ~= nil and user .. parts.host .. part(':', parts.service) or ''
    return part('', parts.scheme, '://') .. authority .. part('', parts.path) .. part('?', parts.query)
        .. part('#', parts.fragment)
end

return uri
