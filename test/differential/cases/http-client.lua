local case = require('case')
local socket = require('socket')

-- Paths with a canned answer; any other is answered with the request, in a form that ignores case and order.
answers, connections, closed = {}, 0, 0

local function read_request(peer)
    local head = peer:read('\r\n\r\n')
    if not head or head == '' then return nil end
    local lines, headers = {}, {}
    for name, value in head:gmatch('\n([^:\r]+): *([^\r]*)') do
        name = name:lower()
        headers[name] = name == 'connection' and value:lower() or value:gsub(':%d%d%d%d+', ':PORT')
        if name ~= 'content-length' or value ~= '0' then table.insert(lines, name .. '=' .. headers[name]) end
    end
    table.sort(lines)
    local method, path = head:match('^(%S+) (%S+)')
    local body = peer:read(tonumber(headers['content-length']) or 0)
    return method, path, headers, ('%s %s | %s | %s'):format(method, path, table.concat(lines, ' '), body)
end

local function serve(peer)
    connections = connections + 1
    repeat
        local method, path, headers, echo = read_request(peer)
        if not method then break end
        local answer = answers[path]
        if type(answer) == 'function' then answer = answer(peer) end
        local text = answer or ('HTTP/1.1 200 OK\r\nContent-Length: %d\r\n\r\n%s'):format(#echo, method == 'HEAD' and '' or echo)
        if text ~= '' then peer:write(text) end
    until answer or headers.connection == 'close'
    closed = closed + 1
end

port = socket.tcp_server('127.0.0.1', 0, serve):name().port
other_port = socket.tcp_server('127.0.0.1', 0, serve):name().port
socket.tcp_server('unix/', './http.sock', serve)
-- Bound and not listening, so that nobody else can have the port.
unheard = socket('AF_INET', 'SOCK_STREAM', 'tcp')
unheard:bind('127.0.0.1', 0)

case.lines[==[
http, fiber, digest = require('http.client'), require('fiber'), require('digest')
base, refused = 'http://127.0.0.1:' .. port, '127.0.0.1:' .. unheard:name().port
function sent(response) return (response.body:gsub(':' .. port, ':PORT')) end
function canned(text, options) answers['/canned'] = text return http.get(base .. '/canned', options) end
function reply(head, body) return ('HTTP/1.1 %s\r\nContent-Length: %d\r\n\r\n%s'):format(head, #(body or ''), body or '') end
function await(condition) while not condition() do fiber.sleep(0.002) end return true end

-- What is sent
http.get('127.0.0.1:' .. port)
sent(http.post(base .. '/a?b=c#d', '\0\255\r\n'))
sent(http.put(base, 12)), sent(http.patch(base)), sent(http.patch(base, 'x'))
sent(http.delete(base)), sent(http.options(base)), sent(http.trace(base))
sent(http.request('PURGE', base, 'x')), sent(http.request('GET', base, 'x')), sent(http.post(base))
http.head(base).status, http.head(base).body
sent(http.get(base .. [[/a/../b?d="e"]])), sent(http.get(base .. [[/{c}%2f?d='e']]))
sent(http.post(base, '{}', {headers = {['Content-Type'] = 'text/x', accept = 'a', Host = 'h', ['X-Bytes'] = '\255', Empty = ''}}))
sent(http.get('http://us%40er:secret@127.0.0.1:' .. port, {unknown = 1, interface = '127.0.0.1'}))
sent(http.get('http://name/x', {unix_socket = './http.sock'}))
big = ('0123456789'):rep(1e5) return http.post(base, big).body:sub(-#big) == big
http.get()
http.post(base, {})
http.get(base, 1)
http.get(base, {headers = 1})
http.get(base, {headers = {a = 1}})
http.get(base, {headers = {'a'}})
tostring(select(2, pcall(http.get, base, {headers = {a = ('x'):rep(8190)}})))
http.new().get(base)
http.get('')
http.get(base .. '/a b')
http.get('nothing://127.0.0.1/')
http.get(base, {interface = 'if!none'})

-- What is received
canned(reply('404 No\r\nA: 1\r\na:  2 \r\nETag: x\r\nETag: y\r\nEmpty:\r\nBytes: \255', '\0\255'))
canned(reply('204 None\r\n' .. ('n'):rep(40) .. ': 1')).headers, canned(reply('200 OK\r\nAbcdef: 1'), {max_header_name_length = 3}).headers
canned(reply('200 OK\r\nSet-Cookie: a=1; Path=/; secure; HttpOnly\r\nSet-Cookie: b = x=y\r\nSet-Cookie: c\r\nSet-Cookie: d(=1')).cookies
canned('HTTP/1.0 200 OK\r\n\r\nto the end')
canned('HTTP/1.1 200 OK\r\nTransfer-Encoding: chunked\r\n\r\n1\r\na\r\n2\r\nbc\r\n0\r\n\r\n').body
canned('HTTP/1.1 100 Continue\r\n\r\n' .. reply('201 Made\r\nA: 1', 'x')).body
canned('')
canned('HTTP/1.1 200 OK\r\nContent-Length: 5\r\n\r\nab')
http.get(refused), http.get('http://name/', {unix_socket = './none.sock'})
canned(function(peer) peer:read(1) return '' end, {timeout = 0.01})
canned(function(peer) peer:read(1) return '' end, {low_speed_limit = 1, low_speed_time = 1}).status

-- Redirects
function moved(status, to) answers['/moved'] = reply(status .. ' Moved\r\nLocation: ' .. to, 'gone') return base .. '/moved' end
secrets = {headers = {Authorization = 'a', Cookie = 'b', Other = 'c'}}
http.get(moved(302, 'there?x'), secrets)
sent(http.get(moved(301, 'http://127.0.0.1:' .. other_port), secrets))
sent(http.post(moved(307, '/there'), 'body')), sent(http.post(moved(303, '/there')))
http.get(moved(302, '/there'), {follow_location = false})
http.get(moved(302, 'file:///dev/null'))

-- Compression
zipped = digest.base64_decode('H4sIAAAAAAAAA8tIzcnJBwCGphA2BQAAAA==')
function encoded(name, bytes, accepted) local r = canned(reply('200 OK\r\nContent-Encoding: ' .. name, bytes), {accept_encoding = accepted}) return r.status, r.reason, r.body end
sent(http.get(base, {accept_encoding = 'gzip'})), sent(http.get(base, {accept_encoding = ''})):match('deflate, gzip, br')
encoded('gzip', zipped, 'gzip')
encoded('deflate', zipped:sub(11, -9), '')
encoded('gzip', zipped)
encoded('gzip', 'not zipped', '')
encoded('other', zipped, '')

-- Proxies
function proxied(options) return http.get('http://127.0.0.1:' .. other_port .. '/x', options).body:match('^GET http') ~= nil end
sent(http.get('http://name.invalid/x', {proxy = '127.0.0.1', proxy_port = port, proxy_user_pwd = 'a:b'}))
proxied({proxy = base, no_proxy = 'a, 127.0.0.0/8'}), proxied({proxy = base, no_proxy = '*'}), proxied({proxy = base, no_proxy = '127.0.0.2,0.1'})
http.get('http://localhost:' .. port, {proxy = refused, no_proxy = '.LOCALHOST'}).status, http.get('http://localhost:' .. port, {proxy = refused, no_proxy = 'host'})
os.setenv('HTTP_PROXY', base) return proxied()
os.setenv('http_proxy', base) return proxied(), proxied({proxy = ''})
os.setenv('NO_PROXY', '127.0.0.1') return proxied(), proxied({no_proxy = ''})
os.setenv('http_proxy') os.setenv('NO_PROXY')

-- Connections
client, alive = http.new({max_connections = 1}), {keepalive_idle = 30, keepalive_interval = 5}
function opened(...) local before = connections for _, url in ipairs({...}) do assert(client:get(url, alive).status == 200) end return connections - before end
opened(base, base, base), sent(client:get(base, alive))
answers['/once'] = function() answers['/once'] = nil return '' end return opened(base .. '/once')
client:get(refused).status, client:get(moved(404, '/')).status, pcall(client.get, client, '')
stat = client:stat() stat.sockets_added, stat.sockets_deleted = stat.sockets_added == stat.sockets_deleted return stat
client = nil collectgarbage() collectgarbage() return await(function() return closed == connections end)
client, inside, most, done = http.new({max_total_connections = 2}), 0, 0, 0
answers['/slow'] = function() inside = inside + 1 most = math.max(most, inside) await(function() return most == 2 end) fiber.sleep(0.01) inside = inside - 1 return reply('200 OK\r\nConnection: close') end
for _ = 1, 6 do fiber.create(function() client:get(base .. '/slow') done = done + 1 end) end
client:stat().active_requests, await(function() return done == 6 end), most, client:stat().http_200_responses

-- Cancelling
answers['/never'] = function(peer) asked = true peer:read(1) return '' end
asker = fiber.create(function() result = {pcall(client.get, client, base .. '/never')} end)
await(function() return asked end), asker:cancel(), await(function() return result and closed == connections end), result, client:stat().active_requests
]==]
