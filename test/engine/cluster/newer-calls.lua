-- Runs under a cluster config, and ends with an error at the first call that does not act as in Tarantool 3.
local fiber, json = require('fiber'), require('json')
local config = require('config')

local function same(actual, expected)
    if not table.equals(actual, expected) then error(json.encode({actual = actual, expected = expected}), 2) end
end
local function failure(...) return tostring(select(2, pcall(...))) end
assert(not table.equals({1, {2}}, {1, {2, 3}}))

local heard = fiber.channel(10)
local watcher = box.watch('box.status', function(_, status) heard:put({status.status, status.is_ro, status.is_ro_cfg}) end)
same(heard:get(10), {'running', false, false})
box.cfg({read_only = true})
same(heard:get(10), {'running', true, true})
same(box.info.ro_reason, 'config')
watcher:unregister()
box.cfg({read_only = false})
box.broadcast('news', 1)
box.watch('news', function(key, value) heard:put({key, value}) end)
same(heard:get(10), {'news', 1})
box.broadcast('news', 2)
box.broadcast('news', 3)
same(heard:get(10), {'news', 3})

local space = box.schema.space.create('s', {type = 'normal', format = {{'id', 'unsigned'}, {'name', 'string'}}})
space:create_index('pk', {parts = {'id'}, hint = true})
space:create_index('name', {parts = {2, 'string', collation = 'unicode_ci'}})
space:create_index('other', {parts = {3, 'unsigned', is_nullable = true}, unique = false})
local lsn = box.info.lsn
fiber.create(space.insert, space, {1, 'Ann'})
box.ctl.wal_sync()
same(box.info.lsn, lsn + 1)
same(space.index.name:get('ANN').id, 1)
same(box.atomic({txn_isolation = 'read-committed'}, space.replace, space, {2, 'Bob'}).name, 'Bob')
same(box.schema.space.create('t', {type = 'data-temporary'}).temporary, true)
same(box.error.new({type = 'Mine', reason = 'x'}):unpack().base_type, nil)

local uri = require('uri')
local address = {uri = 'old:one@unix/:./a.sock', login = 'ann', password = 'p@ss:w/rd'}
same(uri.parse(address), {host = 'unix/', service = './a.sock', unix = './a.sock', login = 'ann', password = 'p@ss:w/rd'})
same(uri.parse_many(address), {uri.parse(address)})
same(uri.parse_many('a:1, b:2'), {{host = 'a', service = '1'}, {host = 'b', service = '2'}})
same(uri.parse_many({3301, {'a:1'}}), {{service = '3301'}, {host = 'a', service = '1'}})
same(select(2, uri.parse({'a:1', password = 'x'})).message, 'Invalid URI table: login required if password is set')
same(select(2, uri.parse({'a:1', 'b:2'})).message:match('^Invalid URI table: expected {'), 'Invalid URI table: expected {')
same(select(2, uri.parse_many({'a:1', 'a b'})).message, 'Incorrect URI: expected host:service or /unix.socket')
box.cfg({listen = 'unix/:./a.sock'})
box.schema.user.create('ann', {password = address.password})
box.schema.user.grant('ann', 'super')
same(require('net.box').connect(address):eval('return box.session.user()'), 'ann')

local alerts = config:new_alerts_namespace('mine')
alerts:set('disk', {message = 'nearly full'})
same(config:info().alerts[1].message, 'nearly full')
alerts:clear()
same(config:wait_status('ready', 10), 'ready')

local schema = require('experimental.config.utils.schema')
local shop = schema.new('shop', schema.record({
    port = schema.scalar({type = 'integer', default = 80, validate = function(n, w) if n < 0 then w.error('is %d', n) end end}),
    modes = schema.set({'r', 'w'}),
    limits = schema.map({key = schema.scalar({type = 'string'}), value = schema.scalar({type = 'number'})}),
    tls = schema.record({on = schema.scalar({type = 'boolean', default = false})}, {secret = true}),
}))
same(failure(shop.validate, shop, {port = -1}), '[shop] port: is -1')
same(failure(shop.validate, shop, {port = 'x'}), '[shop] port: Unexpected data for scalar "integer": Expected "number", got "string"')
same(failure(shop.validate, shop, {prot = 1}), '[shop] Unexpected field "prot"')
same(failure(shop.validate, shop, {modes = {'r', 'x'}}), '[shop] modes[2]: Got x, but only the following values are allowed: r, w')
same(failure(shop.validate, shop, {modes = {'r', 'r'}}), '[shop] modes: Values should be unique, but "r" appears at least twice')
same(failure(shop.validate, shop, nil), '[shop] Unexpected data type for a record: "nil"')
same(shop:apply_default({limits = {a = 1}}), {port = 80, limits = {a = 1}, tls = {on = false}})
same(shop:merge({limits = {a = 1}, modes = {'r', 'w'}}, {limits = {b = 2}, modes = {'w'}}), {limits = {a = 1, b = 2}, modes = {'w'}})
same(shop:get(shop:set({}, 'tls.on', true), {'tls', 'on'}), true)
same(shop:filter({port = 1, tls = {on = true}}, function(w) return w.schema.computed.annotations.secret end):length(), 2)
same(shop:pairs():length(), 4)
same(schema.fromenv('LIMITS', 'a=1,b=2', shop.schema.fields.limits), {a = 1, b = 2})

print('all hold for ' .. table.concat(arg, ' '))
os.exit(0)
