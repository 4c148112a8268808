import {describe, expect, test} from 'vitest'
import {describeWithTarantool} from '../../support/engines.js'
import {waitFor} from '../../support/process.js'
import {evalOn} from '../../support/raw-data.js'
import {startServer} from '../../support/server.js'
import {tempDir} from '../../support/temp.js'
import {asCopier, caughtUp, expectEqualData, masterScript} from './cluster.js'

function testMesh(...engines) {
  test(`of ${engines.join(', ')} agrees on who starts it, and applies each member's rows once`, async () => {
    const dirs = engines.map(() => tempDir())
    const peers = dirs.map((dir) => `'${asCopier(`${dir}/iproto.sock`)}'`).join(', ')
    const start = (at) => {
      const uuid = `aaaaaaaa-0000-0000-0000-00000000000${at + 1}`
      const options = `instance_uuid = '${uuid}', replication = {${peers}}, replication_connect_timeout = 100`
      return startServer(engines[at], masterScript(options), dirs[at])
    }
    const members = await Promise.all([0, 1, 2].map(start))
    const ids = await Promise.all(members.map(({uri}) => evalOn(uri, 'box.ctl.wait_rw() return box.info.id')))
    expect([ids[0], new Set(ids).size]).toEqual([1, 3])

    const add = `for _ = 1, 100 do box.space.items:upsert({1, 1}, {{'+', 2, 1}}) end`
    await Promise.all(members.map(({uri}) => evalOn(uri, add)))
    await members[2].stop('SIGKILL')
    await evalOn(members[0].uri, add)
    members[2] = await start(2)
    for (const replica of members) for (const master of members) await caughtUp(replica, master)
    await expectEqualData(members[2], members[0])
    const links = `local count = 0
      for _, peer in pairs(box.info.replication) do
        if peer.upstream and peer.upstream.status == 'follow' and peer.downstream.status == 'follow' then count = count + 1 end
      end
      return count`
    for (const {uri} of members) {
      expect(await evalOn(uri, 'return box.space.items:get(1)[2]')).toBe(400)
      await waitFor(async () => (await evalOn(uri, links)) === 2)
    }
  })
}

describe('a full mesh', () => testMesh('bundled', 'bundled', 'bundled'))
describeWithTarantool('a mixed full mesh', () => testMesh('bundled', 'tarantool', 'bundled'))
