import {CtlError, UsageError} from '../errors/ctl-error.js'
import {Cursor} from '../msgpack/cursor.js'
import type {Client} from './client.js'
import {ServerCode} from './constants.js'
import type {Dialled} from './dial.js'
import {TextConsole, type Push} from './text-console.js'
import {formatAddress, type Uri} from './uri.js'

/** One session in which Lua runs, over either protocol. */
export interface Channel {
  /** Runs a chunk with an encoded array as its `...`, and resolves with the encoded array of its results. */
  eval(lua: string, args: Uint8Array, onPush?: (push: Push) => void): Promise<Buffer>
  close(): void
  /** Present over the binary protocol. */
  client?: Client
}

async function overIproto(dialled: Dialled, uri: Uri, timeoutMs: number | undefined): Promise<Channel> {
  // It loads node:crypto, which a control socket has no use for.
  const {Client, dataOf, ServerError} = await import('./client.js')
  const client = await Client.over(dialled, uri, timeoutMs)
  return {
    client,
    close: () => client.close(),
    eval: (lua, args, onPush) =>
      client
        .eval(lua, args, (frame) => {
          const data = new Cursor(dataOf(frame))
          for (let left = data.readArrayLength(); left > 0; left--) onPush?.({value: data.readRaw()})
        })
        .catch((error: unknown) => {
          if (!(error instanceof ServerError) || error.code !== ServerCode.accessDenied) throw error
          throw new CtlError(error.message, [
            "sign in as a user who has 'execute' on the universe: USER@HOST:PORT",
            'on the same machine, name the instance instead of its address',
          ])
        }),
  }
}

/** Takes over a dialled socket, and closes it on failure. `timeoutMs` bounds signing in. */
export async function channelOver(dialled: Dialled, uri: Uri, timeoutMs?: number): Promise<Channel> {
  if (dialled.greeting.protocol === 'binary') return overIproto(dialled, uri, timeoutMs)
  if (uri.user === undefined) return TextConsole.over(dialled)
  dialled.socket.destroy()
  const address = formatAddress(uri.address)
  throw new UsageError(`${address} is a text console, which has no users`, [`leave out the user: ${address}`])
}
