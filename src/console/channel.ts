import {callInstance, controlUri, explainControlFailure} from '../instance/control.js'
import {channelOver, type Channel} from '../iproto/channel.js'
import {dial} from '../iproto/dial.js'
import {callAddress, type CallOptions} from '../iproto/lua-call.js'
import type {Target} from './target.js'

export type {Channel}

/** Opens a lasting session. */
export async function openChannel(target: Target): Promise<Channel> {
  const uri = target.kind === 'uri' ? target.uri : controlUri(target.instance)
  const dialled = await dial(uri.address).catch((error: unknown) => {
    throw target.kind === 'uri' ? error : explainControlFailure(target.instance, error)
  })
  return channelOver(dialled, uri)
}

/** Runs one chunk on any target, with an argument and a deadline, and gives its first result as a plain value. */
export function callTarget<Result>(target: Target, lua: string, options?: CallOptions): Promise<Result> {
  return target.kind === 'uri' ? callAddress(target.uri, lua, options) : callInstance(target.instance, lua, options)
}
