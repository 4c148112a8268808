import {CtlError, UsageError} from '../errors/ctl-error.js'
import {checkSocketPath, explainControlFailure} from '../instance/control.js'
import {Client, dataOf, ServerError} from '../iproto/client.js'
import {ServerCode} from '../iproto/constants.js'
import {dial, type Dialled} from '../iproto/dial.js'
import {formatAddress} from '../iproto/uri.js'
import {Cursor} from '../msgpack/cursor.js'
import type {Push} from './push.js'
import type {Target} from './target.js'
import {TextConsole} from './text-console.js'

/** One session in which Lua runs, over either protocol. */
export interface Channel {
  /** Runs a chunk with an encoded array as its `...`, and resolves with the encoded array of its results. */
  eval(lua: string, args: Uint8Array, onPush?: (push: Push) => void): Promise<Buffer>
  close(): void
  /** Present over the binary protocol. */
  client?: Client
}

async function dialTarget(target: Target, timeoutMs: number | undefined): Promise<Dialled> {
  if (target.kind === 'uri') return dial(target.uri.address, timeoutMs)
  checkSocketPath(target.instance)
  return dial({path: target.instance.controlSocket}, timeoutMs).catch((error: unknown) => {
    throw explainControlFailure(target.instance, error)
  })
}

function overIproto(client: Client): Channel {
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

/** `timeoutMs` bounds connecting and signing in, not the calls. */
export async function openChannel(target: Target, timeoutMs?: number): Promise<Channel> {
  const dialled = await dialTarget(target, timeoutMs)
  const uri = target.kind === 'uri' ? target.uri : {address: dialled.address}
  if (dialled.greeting.protocol === 'binary') return overIproto(await Client.over(dialled, uri, timeoutMs))
  if (uri.user === undefined) return TextConsole.over(dialled)
  dialled.socket.destroy()
  const address = formatAddress(uri.address)
  throw new UsageError(`${address} is a text console, which has no users`, [`leave out the user: ${address}`])
}
