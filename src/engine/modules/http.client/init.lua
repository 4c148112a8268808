local import = ...
local host = import('http.client/client.host')
local read_options = import('http.client/options')
local read_headers = import('http.client/response')

local TAKES_BODY = {
    get = false, head = false, delete = false, options = false, trace = false, connect = false,
    post = true, put = true, patch = true,
}

local methods = {}
local Client = {__index = methods}

local function count(client, name, step)
    client._counts[name] = client._counts[name] + (step or 1)
end

-- libcurl makes a POST of a GET that has a body, and has a body, if only an empty one, for all but GET and HEAD.
local function method_and_body(method, body)
    if type(body) == 'number' then body = tostring(body) end
    if type(body) ~= 'string' and type(body) ~= 'nil' then error('fourth argument must be a string', 0) end
    if method == 'HEAD' or method == 'GET' and (body or '') == '' then return method, nil end
    return method == 'GET' and 'POST' or method, body or ''
end

function methods:request(method, url, body, given)
    if not method or not url then error('request(method, url[, body, [options]])') end
    method, body = method_and_body(method, body)
    local header_lines, options = read_options(given or {})
    count(self, 'total_requests')
    count(self, 'active_requests')
    local ok, status, failure, headers, version, content =
        pcall(host.request, self.curl, method, url, body, header_lines, options)
    count(self, 'active_requests', -1)
    local answered = status == 200 and 'http_200_responses' or 'http_other_responses'
    count(self, (not ok or failure) and 'failed_requests' or answered)
    if not ok then
        -- Tarantool answers a cancelled request as one that is out of time.
        if type(status) == 'cdata' and status.type == 'FiberIsCancelled' then return table.copy(host.timeout) end
        error(status, 0)
    end
    local response = {status = status, reason = failure or status < 400 and 'Ok' or 'Unknown'}
    if headers then
        response.proto = version
        response.headers, response.cookies = read_headers(headers, options.max_header_name_length)
    end
    if content ~= '' then response.body = content end
    return response
end

function methods:stat()
    local stat = table.copy(self._counts)
    stat.sockets_added, stat.sockets_deleted = host.count_sockets(self.curl)
    return stat
end

for name, takes_body in pairs(TAKES_BODY) do
    methods[name] = function(self, url, ...)
        if type(self) ~= 'table' then error(('Use client:%s(...) instead of client.%s(...):'):format(name, name)) end
        if takes_body then return self:request(name:upper(), url, ...) end
        return self:request(name:upper(), url, nil, ...)
    end
end

local function new(options)
    options = options or {}
    return setmetatable({
        curl = host.new_pool(options.max_connections or -1, options.max_total_connections or 0),
        _counts = {
            active_requests = 0, total_requests = 0, failed_requests = 0,
            http_200_responses = 0, http_other_responses = 0,
        },
    }, Client)
end

local http_client, default = {new = new}, new()
for name, method in pairs(methods) do
    if name ~= 'stat' then http_client[name] = function(...) return method(default, ...) end end
end
return http_client
