import {once} from 'node:events'
import {connect} from 'node:net'
import {onTestFinished} from 'vitest'
import {ERROR_FLAG, Key} from '../../../src/iproto/constants.js'
import {FrameReader} from '../../../src/iproto/frames.js'
import {GREETING_BYTES, parseGreeting} from '../../../src/iproto/greeting.js'
import {Cursor} from '../../../src/msgpack/cursor.js'
import {decodeValue, encodeValue} from '../../../src/msgpack/values.js'
import {waitFor} from '../../support/process.js'

export const hex = (text) => Buffer.from(text.replaceAll(' ', ''), 'hex')

/** An encoded map whose keys are named as in `Key`. */
export const map = (fields) => encodeValue(new Map(Object.entries(fields).map(([name, value]) => [Key[name], value])))

export function frame(...parts) {
  const payload = Buffer.concat(parts)
  return Buffer.concat([encodeValue(payload.length), payload])
}

export const request = (type, sync, body?) => frame(map({type, sync}), ...(body ? [map(body)] : []))

function parseReply(bytes) {
  const cursor = new Cursor(bytes)
  const header = decodeValue(cursor.readRaw())
  const encodedBody = bytes.subarray(cursor.pos)
  const body = decodeValue(encodedBody)
  const [type, sync, schemaVersion] = [header[Key.type], header[Key.sync], header[Key.schemaVersion]]
  const error = type & ERROR_FLAG ? `${type - ERROR_FLAG} ${body[Key.errorMessage]}` : undefined
  return {type, sync, schemaVersion, error, data: body[Key.data], encodedBody}
}

/** A connection that sends bytes as they are given, and keeps every reply. */
export async function openWire(path: string) {
  const socket = connect({path}).on('error', () => undefined)
  onTestFinished(() => void socket.destroy())
  await once(socket, 'readable')
  const greeting = parseGreeting(socket.read(GREETING_BYTES))
  const frames = new FrameReader()
  const replies = []
  let onReply
  socket.on('data', (chunk) => {
    frames.push(chunk)
    while (frames.next()) replies.push(parseReply(frames.bytes.subarray(frames.start, frames.end)))
    onReply?.()
  })
  socket.resume()
  const take = async (count) => {
    while (replies.length < count) await new Promise((resolve) => (onReply = resolve))
    return replies.splice(0, count)
  }
  const ask = async (bytes) => (socket.write(bytes), (await take(1))[0])
  return {socket, greeting, take, ask, closed: () => waitFor(() => socket.destroyed)}
}
