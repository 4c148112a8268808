import {readdirSync} from 'node:fs'
import {expect, test} from 'vitest'
import {Client} from '../../../src/iproto/client.js'
import {RequestType} from '../../../src/iproto/constants.js'
import {ConnectionError} from '../../../src/iproto/dial.js'
import {parseUri} from '../../../src/iproto/uri.js'
import {encodeValue} from '../../../src/msgpack/values.js'
import {evalOn} from '../../support/raw-data.js'
import {startServer} from '../../support/server.js'
import {tempDir} from '../../support/temp.js'
import {seededRandom} from '../../support/workload.js'
import {map} from '../net/wire.js'

const ROUNDS = Number(process.env.CTL_TEST_CRASH_ROUNDS ?? 4)
const WRITERS = 6

const script = (walMode) => `
  box.cfg{wal_mode = '${walMode}', wal_max_size = 20000, checkpoint_count = 1}
  box.schema.user.grant('guest', 'super', nil, nil, {if_not_exists = true})
  local s = box.schema.space.create('s', {if_not_exists = true})
  s:create_index('primary', {parts = {1, 'unsigned', 2, 'unsigned', 3, 'unsigned'}, if_not_exists = true})
  function add_three(writer, number)
    box.atomic(function() for part = 1, 3 do s:insert{writer, number, part} end end)
  end
  function tally(writer)
    local last = s.index.primary:max(writer)
    return {last and last[2] or 0, s:count(writer)}
  end
  require('fiber').create(function() while true do box.snapshot() require('fiber').sleep(0.003) end end)
`

/** Even writers send one row at a time, and odd ones a transaction of three. */
const rowsPerWrite = (writer) => (writer % 2 === 0 ? 1 : 3)
const send = (client, writer, number) =>
  rowsPerWrite(writer) === 1
    ? client.request(RequestType.insert, map({spaceId: 512, tuple: [writer, number, 1]}))
    : client.call('add_three', encodeValue([writer, number]))

test(
  'SIGKILL under writers and checkpoints loses no acknowledged write and leaves no half transaction',
  {timeout: 60_000 + ROUNDS * 10_000},
  async () => {
    const seed = Number(process.env.CTL_TEST_SEED ?? 1)
    const random = seededRandom(seed)
    const dir = tempDir()
    const acknowledged = Array(WRITERS).fill(0)
    for (let round = 0; round <= ROUNDS; round++) {
      const {uri, stop} = await startServer('bundled', script(round % 2 ? 'fsync' : 'write'), dir)
      for (const writer of acknowledged.keys()) {
        const [last, count] = await evalOn(uri, 'return tally(...)', writer)
        const where = `writer ${writer} in round ${round} of CTL_TEST_SEED=${seed}`
        expect([0, 1], where).toContain(last - acknowledged[writer])
        expect(count, where).toBe(last * rowsPerWrite(writer))
        acknowledged[writer] = last
      }
      let writesLeft = 20 + random(400)
      const clients = await Promise.all(acknowledged.map(() => Client.connect(parseUri(uri))))
      const writeUntilKilled = async (client, writer) => {
        for (;;) {
          await send(client, writer, acknowledged[writer] + 1)
          acknowledged[writer]++
          if (--writesLeft === 0) setTimeout(() => stop('SIGKILL'), random(20))
        }
      }
      for (const {reason} of await Promise.allSettled(clients.map(writeUntilKilled))) {
        expect(reason).toBeInstanceOf(ConnectionError)
      }
      await stop('SIGKILL')
    }
    expect(readdirSync(dir).filter((name) => /^0+\.(snap|xlog)$/.test(name))).toEqual([])
  },
)
