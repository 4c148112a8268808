-- Durable counters behind a line-based TCP protocol.
local log = require('log')
local socket = require('socket')
local uri = require('uri')

local ADDRESS = os.getenv('COUNTERS_LISTEN') or '127.0.0.1:3303'
local MAX_LINE_BYTES, IDLE_SECONDS, MAX_TOP = 1024, 300, 100

box.cfg({})

box.once('counters-schema-1', function()
    local counters = box.schema.space.create('counters', {format = {{'name', 'string'}, {'value', 'integer'}}})
    counters:create_index('primary', {parts = {'name'}})
    counters:create_index('value', {parts = {'value'}, unique = false})
end)

local counters = box.space.counters

local function integer_text(value)
    return (tostring(value):gsub('U?LL$', ''))
end

local function parse_integer(text)
    return text:match('^%-?%d+$') and tonumber64(text) or error('not an integer: ' .. text, 0)
end

local function required(name)
    return name or error('a name is needed', 0)
end

-- Each command takes the words after it, and returns the rest of the reply line.
local commands = {}

function commands.ADD(name, amount)
    amount = parse_integer(amount or '1')
    -- An update that matches nothing may yield, and let another client insert first; `get` never does.
    if not counters:get(required(name)) then return integer_text(counters:insert({name, amount}).value) end
    return integer_text(counters:update(name, {{'+', 'value', amount}}).value)
end

function commands.GET(name)
    local counter = counters:get(required(name))
    return integer_text(counter and counter.value or 0)
end

function commands.TOP(count)
    local limit = math.max(0, math.min(tonumber(parse_integer(count or '10')), MAX_TOP))
    local entries = {}
    for _, counter in ipairs(counters.index.value:select({}, {iterator = 'LE', limit = limit})) do
        table.insert(entries, counter.name .. '=' .. integer_text(counter.value))
    end
    return table.concat(entries, ' ')
end

local function answer(line)
    local words = line:split()
    local command = commands[(words[1] or ''):upper()]
    if not command then return 'ERR unknown command' end
    local ok, result = pcall(command, unpack(words, 2))
    return (ok and 'OK ' or 'ERR ') .. tostring(result)
end

-- Each client has its own fiber, and its socket is closed when this returns.
local function serve(client)
    while true do
        local line = client:read({delimiter = '\n', chunk = MAX_LINE_BYTES}, IDLE_SECONDS)
        if line == nil then return end
        if line:sub(-1) ~= '\n' then
            if #line == MAX_LINE_BYTES then client:write('ERR line too long\n', IDLE_SECONDS) end
            return
        end
        if not client:write(answer(line) .. '\n', IDLE_SECONDS) then return end
    end
end

local address = uri.parse(ADDRESS) or error('COUNTERS_LISTEN is not an address: ' .. ADDRESS)
if not socket.tcp_server(address.host, address.service, {name = 'counters', handler = serve}) then
    error(('cannot listen on %s: %s'):format(ADDRESS, require('errno').strerror()))
end
log.info('serving counters on %s', ADDRESS)
