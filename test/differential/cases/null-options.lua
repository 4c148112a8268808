-- box.NULL where an option or an optional argument may be left out.
local case = require('case')
net, socket, log, NULL, URI = require('net.box'), require('socket'), require('log'), box.NULL, 'unix/:./null.sock'
box.cfg({log_level = 1, listen = URI})
box.schema.user.grant('guest', 'super')

function dial() return socket.tcp_connect('unix/', './null.sock', NULL) end

case.lines([[
    net.connect(URI, {reconnect_after = NULL, user = NULL, password = NULL, wait_connected = NULL}):eval('return 1')
    net.connect(URI, NULL):ping(), net.connect('unix/', './null.sock', NULL):ping()
    client = net.connect(URI) return client:wait_state('active', NULL), client:on_connect(NULL, NULL)
    client:call('tostring', {1}, {buffer = NULL, on_push = NULL, on_push_ctx = NULL})
    #client.space._vuser:select(NULL, {limit = NULL, offset = NULL})
    box.cfg(NULL)
    log.cfg({level = NULL, format = NULL}) return log.cfg.level, log.cfg.format
    dial():read({chunk = 9, delimiter = NULL}), dial():write('', NULL)
    #socket.getaddrinfo('127.0.0.1', 1, 30, {type = NULL, family = NULL, protocol = NULL, flags = NULL}) > 0
    require('digest').base64_encode('a', NULL), #require('uuid').bin(NULL)
    (' a '):strip(NULL), ('ab'):startswith('a', NULL, NULL)
]])
