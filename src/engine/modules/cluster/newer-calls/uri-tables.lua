-- An address as a table, {uri = ..., login = ..., password = ...}, which can hold a password that a URI cannot.
local import = ...
local unsupported = import('box/error.host').unsupported
local net_box, uri = require('net.box'), require('uri')

local parse_text, connect = uri.parse, net_box.connect

local function is_text(value)
    return type(value) == 'string' or type(value) == 'number'
end

local function refuse(reason)
    return nil, box.error.new({type = 'IllegalParams', reason = reason})
end

local function parse_table(address)
    local text = address.uri or address[1]
    if text == nil or #address > (address.uri and 0 or 1) then
        return refuse('Invalid URI table: expected {uri = string, params = table} or {string, params = table}')
    end
    if not is_text(text) then return refuse('Incorrect type for URI in nested table: should be string, number') end
    for _, key in ipairs({'login', 'password'}) do
        if address[key] ~= nil and type(address[key]) ~= 'string' then
            return refuse(('Invalid URI table: expected type for %s is string'):format(key))
        end
    end
    if address.password ~= nil and address.login == nil then
        return refuse('Invalid URI table: login required if password is set')
    end
    for name, value in pairs(address.params or {}) do
        if value ~= 'plain' then unsupported(("the parameter '%s' of an address"):format(name)) end
    end
    local parts, reason = uri.parse(text)
    if parts and address.login ~= nil then parts.login, parts.password = address.login, address.password end
    return parts, reason
end

function uri.parse(address)
    if address == nil then error('Usage: uri.parse(string|table)') end
    if type(address) == 'table' then return parse_table(address) end
    if not is_text(address) then return refuse('Incorrect type for URI: should be string, number or table') end
    local parts = parse_text(tostring(address))
    if parts then return parts end
    return refuse('Incorrect URI: expected host:service or /unix.socket')
end

function uri.parse_many(addresses)
    if addresses == nil then error('Usage: uri.parse_many(string|table)') end
    if type(addresses) == 'string' then
        addresses = addresses == '' and {} or addresses:gsub(',%s+', ','):split(',')
    elseif type(addresses) ~= 'table' or addresses.uri or addresses.login or addresses.params then
        addresses = {addresses}
    end
    local parsed = {}
    for position, address in ipairs(addresses) do
        local parts, reason = uri.parse(address)
        if not parts then return nil, reason end
        parsed[position] = parts
    end
    return parsed
end

function net_box.connect(address, ...)
    if address == net_box then return net_box.connect(...) end
    if type(address) ~= 'table' then return connect(address, ...) end
    local parts, reason = uri.parse(address)
    if not parts then error(reason) end
    local options = table.copy(... or {})
    if options.user == nil and options.password == nil then options.user, options.password = parts.login, parts.password end
    return connect(parts.host, parts.service, options)
end

net_box.new = net_box.connect
