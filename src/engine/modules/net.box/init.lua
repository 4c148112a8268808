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

local function connect(host, port, options)
    local password = options.password
    if password ~= nil and options.user == nil then box.error(box.error.PROC_LUA, 'net.box: user is not defined') end
    options.password = nil
    local remote = import('net.box/remote')(host, port, password, options)
    if options.wait_connected ~= false then
        remote:wait_connected(tonumber(options.wait_connected))
    end
    return remote
end

function net_box.connect(...)
    if ... == net_box then return net_box.connect(select(2, ...)) end
    return connect(parse_arguments(...))
end

net_box.new = net_box.connect

--- The module, with a `connect` that waits no longer than this.
function net_box.timeout(seconds, ...)
    if seconds == net_box then return net_box.timeout(...) end
    local function timed(first, ...)
        if type(first) == 'table' then return timed(...) end
        local host, port, options = parse_arguments(first, ...)
        if options.wait_connected ~= false then options.wait_connected = seconds end
        return connect(host, port, options)
    end
    return setmetatable({connect = timed, new = timed}, {__index = net_box})
end

return net_box
