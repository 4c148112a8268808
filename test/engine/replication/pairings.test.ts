import {describe, expect, test} from 'vitest'
import {describeWithTarantool, isNewerTarantool} from '../../support/engines.js'
import {waitFor} from '../../support/process.js'
import {evalOn} from '../../support/raw-data.js'
import {startServer} from '../../support/server.js'
import {Workload} from '../../support/workload.js'
import {asCopier, cableTo, caughtUp, expectEqualData, masterScript, upstreamOf} from './cluster.js'

/** Transactions that mix local and replicated rows, beside checkpoints that would remove logs if they could. */
const WRITER = `
  local fiber = require('fiber')
  local notes = box.schema.space.create('notes', {is_local = true, if_not_exists = true})
  notes:create_index('primary', {if_not_exists = true})
  is_writing = true
  writer = fiber.new(function()
    while is_writing do
      local lsn = box.info.lsn
      box.atomic(function()
        notes:replace{1000, 1, 'before'}
        box.space.items:upsert({1000 + lsn % 50, 1, 'counter'}, {{'+', 2, 1}})
        box.space.items:replace{2000 + lsn % 300, lsn, ('text '):rep(20)}
        notes:replace{1001, 1, 'after'}
      end)
      if lsn % 101 == 0 then box.snapshot() end
      fiber.sleep(0.005)
    end
  end)
  writer:set_joinable(true)
`

function testPairing(masterEngine, replicaEngine, walMode) {
  test(
    `${masterEngine} to ${replicaEngine} converges through a join, kills and a cut connection`,
    {timeout: 300_000},
    async () => {
      const options = `replication_timeout = 0.3, wal_mode = '${walMode}', wal_max_size = 50000, checkpoint_count = 1`
      // Tarantool forgets at a restart which logs its replicas need.
      const script = masterScript(masterEngine === 'bundled' ? options : `${options} + 1000`) + WRITER
      let master = await startServer(masterEngine, script)
      let workload = await Workload.start(master.uri, 1)
      await workload.run(60)

      const cable = await cableTo(master.socket)
      const replicaScript = `box.cfg{${options}, read_only = true, replication = '${asCopier(cable.path)}'}`
      if (masterEngine === 'tarantool' && isNewerTarantool) {
        await expect(startServer(replicaEngine, replicaScript)).rejects.toThrow(/does not support.*schema version/)
        return expect(await evalOn(master.uri, 'return box.space._cluster:len()')).toBe(1)
      }
      let replica = await startServer(replicaEngine, replicaScript)
      const changeAndFollow = async () => {
        await workload.run(40)
        await caughtUp(replica, master)
      }
      await changeAndFollow()

      await replica.stop('SIGKILL')
      await workload.run(40)
      await evalOn(master.uri, 'pcall(box.snapshot)')
      replica = await startServer(replicaEngine, replicaScript, replica.dir)
      await changeAndFollow()

      cable.cut()
      await changeAndFollow()
      cable.freeze()
      await changeAndFollow()

      await master.stop('SIGKILL')
      master = await startServer(masterEngine, script, master.dir)
      workload = await Workload.start(master.uri, 2)
      await changeAndFollow()

      await evalOn(master.uri, 'is_writing = false assert(writer:join())')
      await expectEqualData(replica, master)
      await waitFor(async () => (await upstreamOf(replica.uri)).status === 'follow')
      await waitFor(() =>
        evalOn(master.uri, 'return (box.info.replication[2].downstream.vclock or {})[1] == box.info.lsn'),
      )
      expect(await evalOn(replica.uri, 'return {box.info.id, box.info.lsn, box.space.notes:len()}')).toEqual([2, 0, 0])
    },
  )
}

describe('replication', () => testPairing('bundled', 'bundled', 'fsync'))

describeWithTarantool('replication with the real server', () => {
  testPairing('bundled', 'tarantool', 'write')
  testPairing('tarantool', 'bundled', 'write')
})
