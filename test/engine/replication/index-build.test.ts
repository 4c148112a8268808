import {expect, test} from 'vitest'
import {waitFor} from '../../support/process.js'
import {evalOn} from '../../support/raw-data.js'
import {startServer} from '../../support/server.js'
import {tempDir} from '../../support/temp.js'
import {asCopier, caughtUp, expectEqualData, masterScript} from './cluster.js'

const FILL = `box.atomic(function() for key = 1, 20000 do box.space.items:insert{key, key} end end)`
const IS_RIGHT = `local items, count = box.space.items, 0
  for _, item in items.index.second:pairs() do
    if items:get(item[1])[2] == item[2] then count = count + 1 end
  end
  return count == items:len() and count == items.index.second:len()`

/** Counts the turns that other fibers get between the arrival of an index's row and the index. */
const WATCH = `turns = 0
  box.space._index:before_replace(function()
    require('fiber').new(function()
      while not box.space.items.index.second do turns = turns + 1 require('fiber').sleep(0) end
    end)
  end)`

test('an index built under writes and a snapshot is right on every member, and after a crash', async () => {
  const dirs = [tempDir(), tempDir(), tempDir()]
  const peers = dirs.map((dir) => `'${asCopier(`${dir}/iproto.sock`)}'`).join(', ')
  const start = (at) => {
    const options = `replication = {${peers}}, replication_connect_timeout = 100, read_only = ${at > 0}`
    return startServer(
      'bundled',
      masterScript(options).replace('box.once', 'if box.info.ro then return end $&'),
      dirs[at],
    )
  }
  const [master, ...replicas] = await Promise.all([0, 1, 2].map(start))
  await evalOn(master.uri, FILL)
  for (const replica of replicas) await caughtUp(replica, master).then(() => evalOn(replica.uri, WATCH))
  const build = `local fiber, items, writes, is_built = require('fiber'), box.space.items, 0, false
    local writer = fiber.new(function()
      while not is_built do
        writes = writes + 1
        box.begin()
        items:replace{writes * 7919 % 21000, 100000 + writes}
        items:delete(writes * 104729 % 21000)
        if writes % 3 == 0 then box.rollback() else box.commit() end
        fiber.sleep(0)
      end
    end)
    local saver = fiber.new(box.snapshot)
    writer:set_joinable(true)
    saver:set_joinable(true)
    items:create_index('second', {parts = {2, 'unsigned'}})
    is_built = true
    assert(writer:join())
    assert(saver:join())
    items.index.second:delete(items.index.second:min()[2])
    return writes`
  expect(await evalOn(master.uri, build)).toBeGreaterThan(2)
  for (const replica of replicas) {
    await expectEqualData(replica, master)
    expect(await evalOn(replica.uri, IS_RIGHT)).toBe(true)
    expect(await evalOn(replica.uri, 'return turns')).toBeGreaterThan(1)
    // The row came by two links, and broke neither.
    const links = `local count = 0
      for _, peer in pairs(box.info.replication) do
        if peer.upstream and peer.upstream.status == 'follow' then count = count + 1 end
      end
      return count`
    await waitFor(async () => (await evalOn(replica.uri, links)) === 2)
  }
  expect(await evalOn(master.uri, IS_RIGHT)).toBe(true)
  await master.stop('SIGKILL')
  const recovered = await start(0)
  expect(await evalOn(recovered.uri, IS_RIGHT)).toBe(true)
  await expectEqualData(replicas[0], recovered)
})

test('a row of _index that comes as a request lets later requests pass', async () => {
  const {uri} = await startServer('bundled', masterScript())
  await evalOn(uri, FILL)
  const lua = `local remote = require('net.box').connect(...)
    local row = {box.space.items.id, 1, 'second', 'tree', {unique = true}, {{1, 'unsigned'}}}
    local build = remote.space._index:insert(row, {is_async = true})
    local passed = remote:eval('return box.space.items.index.second == nil', {}, {is_async = true})
    return {build:wait_result(100)[3], passed:wait_result(100)[1]}`
  expect(await evalOn(uri, lua, uri)).toEqual(['second', true])
  expect(await evalOn(uri, IS_RIGHT)).toBe(true)
})
