local case = require('case')
fiber, clock = require('fiber'), require('clock')

function spin()
    local start = clock.monotonic()
    repeat until clock.monotonic() > start + 0.003
end

function clocks() return table.concat({fiber.time(), fiber.clock(), tostring(fiber.time64()), tostring(fiber.clock64())}, ' ') end

function field_names(groups)
    local names = {}
    for group, figures in pairs(groups) do
        for name, value in pairs(figures) do names[#names + 1] = group .. '.' .. name .. ':' .. type(value) end
    end
    table.sort(names)
    return names
end

case.lines([[
    box.internal.schema_version(), require('box.internal') == box.internal
    early = box.internal.schema_version
    box.cfg({log_level = 1, listen = 'unix/:./objects.sock'})
    before = early() a, b = box.schema.space.create('a'), box.schema.space.create('b') return early() > before
    a:create_index('pk') a:create_index('sk') b:create_index('pk')

    getmetatable(a).own = function(space) return space.name end return a:own(), b.own, a:len()
    getmetatable(a).len = function() return 'mine' end return a:len(), b:len()
    getmetatable(a.index.pk).own = function(index) return index.name end return a.index.pk:own(), a.index.sk.own, b.index.pk.own
    box.schema.space_mt.shared = function(space) return space.name end return a:shared(), b:shared()
    box.schema.index_mt.shared = function(index) return index.name end return a.index.pk:shared(), a.index.sk:shared()
    getmetatable(b).__index == box.schema.space_mt, getmetatable(b.index.pk).__index == box.schema.memtx_index_mt
    setmetatable({id = b.id, index = b.index}, box.schema.space_mt):len()
    getmetatable(box.schema.sequence.create('one')) == getmetatable(box.schema.sequence.create('two'))

    box.internal.check_space_arg(1, 'mine')
    box.internal.check_index_arg({}, 'mine')
    box.internal.check_primary_index(b).name
    box.internal.check_iterator_type({iterator = 'ge'}), box.internal.check_iterator_type(nil, true), box.internal.check_iterator_type({})

    box.info.server.id, box.info.server.ro, box.info.server.uuid == box.info.uuid, box.info().server.lsn == box.info.lsn
    rawget(box.info(), 'server')
    field_names(box.stat.vinyl())
    #field_names(box.info.vinyl())

    seen = 0 b:on_replace(function() seen = seen + 1 end) b:run_triggers(false) b:replace({1}) return seen
    b:truncate() b:replace({1}) return seen

    box.error.new({code = 1, reason = 'a\xffb'}).message, #box.error.new({code = 1, reason = ('я'):rep(300)}).message
    box.schema.user.grant('guest', 'execute', 'universe') client = require('net.box').connect(box.cfg.listen)
    select(2, pcall(client.eval, client, 'error(..., 0)', {'a\xffb'})).message
    require('net.box').self:call('box.tuple.new', {{1}}), require('net.box').self:eval('return 1ULL, box.NULL, 2')
    debug.getregistry()._LOADED == package.loaded
    client:eval('return (debug.traceback():gsub("0x%x+", "?"))')
    gone = fiber.channel(1) box.session.on_disconnect(function() gone:put({box.session.fd(), box.session.peer()}) end)
    client:close() return gone:get(30)

    require('net.box').timeout(30).connect(box.cfg.listen).state

    file = require('fio').open('script.lua') return type(file), require('json').encode(file) == ('{"fh":%d}'):format(file.fh)
    file:close(), file.fh
    getmetatable(file), getmetatable(b:get(1)), getmetatable(box.error.new(1, 'a')), getmetatable(require('uuid').new())

    local before = clocks() spin() return clocks() == before
    local before = clocks() spin() fiber.create(function() inside = clocks() end) return inside == before
    local before = fiber.clock() spin() fiber.yield() return fiber.clock() > before
    local before = fiber.clock() fiber.sleep(0.002) return fiber.clock() - before >= 0.0019
    for _ = 1, 5 do local before = fiber.time() spin() b:replace({1}) assert(fiber.time() > before) end
    peer = require('socket').tcp_connect('unix/', './objects.sock')
    local before = fiber.clock() spin() peer:writable() return fiber.clock() > before
    local before = fiber.clock() spin() require('socket').iowait(peer:fd(), 'W') return fiber.clock() > before
    local before = fiber.clock() spin() require('fio').stat('.') return fiber.clock() > before
]])
