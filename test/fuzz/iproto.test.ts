import {once} from 'node:events'
import {connect} from 'node:net'
import {expect} from 'vitest'
import {ErrorCode} from '../../src/engine/storage/box-error.js'
import {ERROR_FLAG, Key, RequestType} from '../../src/iproto/constants.js'
import {findKey, FrameReader} from '../../src/iproto/frames.js'
import {GREETING_BYTES} from '../../src/iproto/greeting.js'
import {Cursor} from '../../src/msgpack/cursor.js'
import type {Dice} from '../differential/random/dice.js'
import {frame, request} from '../engine/net/wire.js'
import {pack, packMap} from '../support/log-files.js'
import {fuzz, mutate, startCappedServer} from './fuzzing.js'
import script from './iproto.lua'
import {integer, operations, packedValue, tuple} from './packed-inputs.js'

const REQUESTS_PER_ROUND = 50
/** What a call's arguments and results may be refused for, in Lua. */
const LUA_REFUSALS = /MessagePack|MsgPack|nest level|index is (NaN|nil)|a decimal|a uuid|an error has|out of range/

/** The types that a round asks for by name. A replica's requests end the dialogue, so they are left to mutation. */
function makeRequest(dice: Dice): [type: number, body: unknown[][]] {
  const some = (make) => pack(dice.several(0, 2, make))
  const space = [Key.spaceId, dice.pick([512, 512, 512, 512, 513, 281, 289, 280])]
  const index = [Key.indexId, dice.pick([0, 0, 0, 1, 2, 3, 4, 5])]
  const coordinates = () => dice.several(2, 4, () => packedValue(dice, 4))
  const key = [Key.key, dice.pick([[dice.between(0, 20)], [dice.between(0, 20)], some(() => packedValue(dice))])]
  const fields = [Key.tuple, space[1] === 513 ? [dice.between(0, 99), coordinates()] : tuple(dice)]
  const base = [Key.indexBase, dice.chance(0.9) ? dice.between(0, 1) : integer(dice)]
  const range = [
    [Key.iterator, dice.between(0, 12)],
    [Key.limit, integer(dice)],
    [Key.offset, dice.between(0, 2)],
  ]
  const args = [Key.tuple, some(() => packedValue(dice))]
  return dice.weighted([
    [4, () => [RequestType.select, [space, index, key, ...range]]],
    [4, () => [dice.pick([RequestType.insert, RequestType.replace]), [space, fields]]],
    [4, () => [RequestType.update, [space, index, key, base, [Key.tuple, operations(dice)]]]],
    [3, () => [RequestType.upsert, [space, fields, base, [Key.operations, operations(dice)]]]],
    [1, () => [RequestType.delete, [space, index, key]]],
    [3, () => [dice.pick([RequestType.call, RequestType.call16]), [[Key.functionName, 'echo'], args]]],
    [1, () => [RequestType.eval, [[Key.expression, 'return ...'], args]]],
    [1, () => [RequestType.auth, [[Key.userName, dice.pick(['guest', 'nobody'])], args]]],
    [1, () => [dice.between(0, 64), dice.several(0, 3, () => [dice.between(0, 0x45), packedValue(dice)])]],
  ])
}

function makeFrame(dice: Dice, sync: number): Buffer {
  const [type, body] = makeRequest(dice)
  const header = packMap([
    [Key.type, type],
    [Key.sync, sync],
  ])
  return frame(mutate(dice, header, 0.97), mutate(dice, packMap(body), 0.75))
}

/** Sends the bytes, and returns the replies: `count` of them, or those that came before the server hung up. */
async function exchange(path: string, bytes: Buffer, count: number) {
  const socket = connect({path}).on('error', () => undefined)
  await once(socket, 'readable')
  socket.read(GREETING_BYTES)
  const frames = new FrameReader()
  const replies = []
  socket.on('data', (chunk) => {
    frames.push(chunk)
    while (frames.next()) {
      const cursor = new Cursor(frames.bytes, frames.start, frames.end)
      const type = new Cursor(findKey(cursor.readRaw(), Key.type)).readUint()
      const body = cursor.atEnd ? undefined : cursor.readRaw()
      const message = type & ERROR_FLAG ? new Cursor(findKey(body, Key.errorMessage)).readString() : undefined
      replies.push({code: type & ~ERROR_FLAG, message})
    }
    if (replies.length >= count) socket.destroy()
  })
  socket.resume()
  if (count === Infinity) socket.end(bytes)
  else socket.write(bytes)
  await new Promise((resolve) => socket.on('close', resolve))
  return replies
}

fuzz('IPROTO', 40, async () => {
  const server = await startCappedServer(script)
  return async (dice) => {
    const stream = Buffer.concat(Array.from({length: REQUESTS_PER_ROUND}, (_, sync) => makeFrame(dice, sync)))
    const replies = await exchange(server.socket, stream, REQUESTS_PER_ROUND)
    // With the lengths damaged too, there is no telling how many replies are due.
    replies.push(...(await exchange(server.socket, mutate(dice, stream, 0), Infinity)))
    for (const {code, message} of replies.filter(({message}) => message !== undefined)) {
      expect(code, message).not.toBe(ErrorCode.SYSTEM)
      if (code === ErrorCode.PROC_LUA) expect(message).toMatch(LUA_REFUSALS)
    }
    expect(await exchange(server.socket, request(RequestType.ping, 1), 1)).toEqual([{code: 0}])
    server.checkHealth()
  }
})
