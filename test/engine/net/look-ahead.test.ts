import {expect, test} from 'vitest'
import {RequestType} from '../../../src/iproto/constants.js'
import {Writer} from '../../../src/msgpack/writer.js'
import {startServer} from '../../support/server.js'
import {message, pack, randomSource, seeds} from '../storage/harness.js'
import {ANY_VALUE} from '../storage/random-values.js'
import {map, openWire} from './wire.js'

const SIZE = 21_000
const SCRIPT = `box.cfg{wal_mode = 'none'}
  box.schema.user.grant('guest', 'super')
  local space = box.schema.space.create('s', {id = 512})
  space:create_index('pk')
  space:create_index('name', {parts = {{2, 'string'}, {3, 'unsigned'}}, unique = false})
  space:create_index('hash', {type = 'hash', parts = {2, 'string'}})
  for id = 1, ${SIZE} do space:insert{id, 'customer ' .. id, id % 7} end`

function randomRequest({below, pick, times}): [number, Buffer] {
  const id = below(SIZE + 100)
  const odd = () => times(below(5), () => pick(ANY_VALUE))
  const tuple = below(8) ? [id, `customer ${id}`, below(7)] : odd()
  const indexId = below(3)
  const key = below(8) ? [[id], tuple.slice(1, 2 + below(2)), tuple.slice(1, 2)][indexId] : odd()
  const operations = [['+', 2, 1]]
  const name = pick(['select', 'select', 'insert', 'replace', 'update', 'delete', 'upsert'])
  const fields = {
    select: {indexId, key, limit: 2},
    update: {indexId, key, tuple: operations},
    delete: {indexId, key},
    upsert: {tuple, operations},
  }[name] ?? {tuple}
  const [type, body] = message(name, {spaceId: 512, ...fields})
  if (below(40) > 0) return [type, body]
  return pick([
    [type, body.subarray(0, below(body.length))],
    [type, pack(odd())],
    [RequestType.ping, body],
  ])
}

test.each(seeds(1))(
  'a pipeline on a large space gets the replies that its requests get alone (seed %i)',
  async (seed) => {
    const random = randomSource(seed)
    const frames = random.times(2500, (sync) => {
      const [type, body] = randomRequest(random)
      const payload = Buffer.concat([map({type, sync}), body])
      return new Writer().tagged32(0xce, payload.length).raw(payload).take()
    })
    const open = async () => openWire((await startServer('bundled', SCRIPT)).socket)
    const [piped, single] = await Promise.all([open(), open()])
    piped.socket.write(Buffer.concat(frames))
    const shown = ({sync, error, encodedBody}) => `${sync} ${error ?? encodedBody.toString('hex')}`
    const expected = []
    for (const frame of frames) expected.push(shown(await single.ask(frame)))
    expect((await piped.take(frames.length)).map(shown)).toEqual(expected)
  },
)
