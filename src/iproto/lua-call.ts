import {CtlError} from '../errors/ctl-error.js'
import {Cursor} from '../msgpack/cursor.js'
import {Writer} from '../msgpack/writer.js'
import callSource from './call.lua'
import {channelOver, type Channel} from './channel.js'
import {ConnectionError, dial} from './dial.js'
import type {Uri} from './uri.js'

export const DEFAULT_CALL_TIMEOUT_MS = 10_000
const LONGEST_TIMER_MS = 2 ** 31 - 1
const MAX_ANSWER_BYTES = 64 * 1024 * 1024

export interface CallOptions {
  argument?: unknown
  /** For connecting, signing in and the call together. 0 waits for ever. */
  timeoutMs?: number
}

/** The chunk itself raised an error. */
export class ChunkError extends CtlError {
  constructor(readonly reason: string) {
    super(`the server raised an error: ${reason}`, ['read its log'])
  }
}

/** Runs a chunk with `argument` as its `...`, and gives its first result. Both must be fit for JSON. */
export async function callOver<Result>(channel: Pick<Channel, 'eval'>, lua: string, argument: unknown) {
  const args = new Writer().arrayLength(2).string(lua).string(JSON.stringify(argument))
  const results = new Cursor(await channel.eval(callSource, args.view()))
  results.readArrayLength()
  const {value, error} = JSON.parse(results.readString()) as {value: Result; error?: string}
  if (error !== undefined) throw new ChunkError(error)
  return value
}

/** `callOver` on a connection of its own, of either protocol. Past the deadline it throws ConnectionError. */
export async function callAddress<Result>(
  uri: Uri,
  lua: string,
  {argument = {}, timeoutMs = DEFAULT_CALL_TIMEOUT_MS}: CallOptions = {},
): Promise<Result> {
  const limitMs = timeoutMs || LONGEST_TIMER_MS
  const endsAt = process.uptime() * 1000 + limitMs
  const dialled = await dial(uri.address, limitMs)
  const {socket} = dialled
  let deadline
  try {
    return await new Promise<Result>((resolve, reject) => {
      const late = `no answer within ${timeoutMs / 1000} s`
      const giveUp = () => reject(new ConnectionError(late, 'read the log of that server', 'ETIMEDOUT'))
      deadline = setTimeout(giveUp, Math.max(1, endsAt - process.uptime() * 1000))
      channelOver(dialled, uri, limitMs)
        .then((channel) => {
          socket.on('data', () => {
            if (socket.bytesRead > MAX_ANSWER_BYTES) socket.destroy(new Error('the answer is too long'))
          })
          return callOver<Result>(channel, lua, argument)
        })
        .then(resolve, reject)
    })
  } finally {
    clearTimeout(deadline)
    socket.destroy()
  }
}
