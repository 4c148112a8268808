-- Turns the options of a request into what the host takes. As in Tarantool, one of an unknown name is passed over.
local MAX_HEADER_BYTES = 8192

local function text(value) return (type(value) == 'string' or type(value) == 'number') and tostring(value) or nil end
local function number(value) return type(value) ~= 'cdata' and tonumber(value) or 0 end
local function integer(value) return math.floor(number(value)) end
local function truth(value) return not not value end
local function boolean(value) if type(value) == 'boolean' then return value end end

local READERS = {
    accept_encoding = text, ca_file = text, ca_path = text, interface = text, no_proxy = text, proxy = text,
    proxy_user_pwd = text, ssl_cert = text, ssl_key = text, unix_socket = text,
    keepalive_idle = integer, keepalive_interval = integer, low_speed_limit = integer, low_speed_time = integer,
    max_header_name_length = integer, proxy_port = integer, timeout = number,
    verify_host = truth, verify_peer = truth, follow_location = boolean, verbose = boolean,
}

local function header_lines(headers)
    if type(headers) == 'nil' then return '' end
    if type(headers) ~= 'table' then error('opts.headers should be a table', 0) end
    local lines = {}
    for name, value in next, headers do
        if type(value) ~= 'string' then error('opts.headers values should be strings', 0) end
        if type(name) ~= 'string' then error('opts.headers keys should be strings', 0) end
        if #name + #': ' + #value > MAX_HEADER_BYTES then error('header is too large', 0) end
        if name:find('[:%c]') or value:find('[%z\r\n]') then error(('opts.headers: %q is not valid'):format(name), 0) end
        lines[#lines + 1] = name .. ':' .. value:strip()
    end
    return table.concat(lines, '\n')
end

return function(given)
    if type(given) ~= 'table' then error('fifth argument must be a table', 0) end
    local options = {}
    for name, read in pairs(READERS) do
        if type(given[name]) ~= 'nil' then options[name] = read(given[name]) end
    end
    return header_lines(given.headers), options
end
