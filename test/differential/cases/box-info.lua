local case = require('case')

case.lines[[
    type(box.cfg)
    box.ctl.wait_rw(0.001)
    box.ctl.wait_ro(0.001)
    type(box.runtime.info().lua)
    #box.ctl.on_shutdown()
    box.ctl.on_shutdown(1)
    box.ctl.on_schema_init(function() at_init = {box.info.ro, box.space._space ~= nil} end)
]]

box.cfg{
    log = 'server.log',
    instance_uuid = 'AAAAAAAA-0000-0000-0000-000000000001',
    replicaset_uuid = 'bbbbbbbb-0000-0000-0000-000000000001',
}

function shape(value)
    if type(value) ~= 'table' then return type(value) end
    local types = {}
    for key, item in pairs(value) do types[key] = shape(item) end
    return types
end

-- Tarantool removes old logs in the background.
local function await_collection()
    local fio, fiber = require('fio'), require('fiber')
    local give_up_at = fiber.clock() + 20
    local function is_old(path) return tonumber(path:sub(1, 20)) < box.info.gc().signature end
    while require('fun').any(is_old, fio.glob('0*.xlog')) and fiber.clock() < give_up_at do fiber.sleep(0.005) end
end

function files()
    await_collection()
    local paths = require('fio').glob('0*')
    table.sort(paths)
    return (table.concat(paths, ' '):gsub('0+(%d)', '%1'):gsub('%.inprogress', ''))
end

function count(name, action)
    local before = box.stat[name].total
    action()
    return box.stat()[name].total - before
end

case.lines[[
    at_init
    shape(box.info())
    box.info.id, box.info.uuid, box.info.cluster, box.info.status, box.info.ro, box.info.package, box.info.nothing
    box.info.version:match('^%d+%.%d+%.%d+')
    box.info.vclock, box.info.lsn, box.info.signature, box.info.replication
    box.info.gc()
    box.info.replication_anon.count, box.info.replication_anon()
    shape(box.info.memory())
    shape(box.slab.info()), shape(box.slab.stats()[1]), shape(box.runtime.info())
    box.slab.info().quota_size, box.slab.check()
    shape(box.stat()), shape(box.stat.net()), shape(box.stat.net.SENT), box.stat.nothing

    s = box.schema.space.create('s') s:create_index('primary')
    l = box.schema.space.create('l', {is_local = true}) l:create_index('primary')
    t = box.schema.space.create('t', {temporary = true}) t:create_index('primary')
    s:insert{1} l:insert{1} t:insert{1} return box.info.vclock, box.info.lsn, box.info.signature
    box.atomic(function() s:insert{2} l:insert{2} end) return box.info.vclock
    count('INSERT', function() s:insert{3} end), count('SELECT', function() s:get(3) s:select() end)
    count('UPDATE', function() s:update(3, {}) end), count('DELETE', function() s:delete(3) end)
    box.stat.reset() return box.stat.INSERT.total
    before = box.slab.info().items_used s:replace{1, ('x'):rep(50000)} return box.slab.info().items_used - before > 50000

    box.snapshot(), files()
    box.snapshot(), box.info.gc().checkpoints
    box.backup.start(5)
    box.backup.start(-1)
    box.backup.start()
    box.backup.start()
    for round = 1, 3 do s:replace{round} box.snapshot() end return files(), box.info.gc()
    box.backup.stop() s:replace{1} box.snapshot() return files(), box.info.gc()
    box.backup.stop()
    box.backup.start(1)
    box.backup.stop() box.cfg{checkpoint_count = 1} s:replace{1} box.snapshot() return files()
    s:replace{1} require('fiber').create(box.snapshot) return box.info.gc().checkpoint_is_in_progress, pcall(box.snapshot)
]]
