local import = ...

local net_box = {self = import('net.box/self')}

local function usage()
    box.error(box.error.PROC_LUA, 'usage: connect(uri[, opts] | host, port[, opts])')
end

local function parse_arguments(host, port, given)
    if port == nil or type(port) == 'table' then port, given = nil, port end
    local options = {}
    for name, value in pairs(given == nil and {} or given) do
        -- box.NULL is no value.
        if value ~= nil then options[name] = value end
    end
    if port ~= nil then return host, port, options end
    local uri = (type(host) == 'string' or type(host) == 'number') and require('uri').parse(tostring(host))
    if not uri or not uri.service then usage() end
    if options.user == nil and options.password == nil then options.user, options.password = uri.login, uri.password end
    return uri.host, uri.service, options
end

function net_box.connect(...)
    if ... == net_box then return net_box.connect(select(2, ...)) end
    local host, port, options = parse_arguments(...)
    local password = options.password
    if password ~= nil and options.user == nil then box.error(box.error.PROC_LUA, 'net.box: user is not defined') end
    options.password = nil
    local remote = import('net.box/remote')(host, port, password, options)
    if options.wait_connected ~= false then
        remote:wait_connected(tonumber(options.wait_connected))
    end
    return remote
end

net_box.new = net_box.connect

return net_box
