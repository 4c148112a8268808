import {resolve} from 'node:path'
import type {Target} from '../../console/target.js'
import {CtlError} from '../../errors/ctl-error.js'
import {callInstance} from '../../instance/control.js'
import {parseUri, type Uri} from '../../iproto/uri.js'
import listenQuery from './listen-query.lua'

const EVERY_INTERFACE: Record<string, string> = {'0.0.0.0': '127.0.0.1', '::': '::1', '*': 'localhost'}

/** Replication needs the binary protocol, so for a local instance this is the address that it listens on. */
export async function masterUri(target: Target): Promise<Uri> {
  if (target.kind === 'uri') return target.uri
  const {name} = target.instance
  const {listen, cwd = '/'} = await callInstance<{listen?: string | number; cwd?: string}>(target.instance, listenQuery)
  const address = listen ? parseUri(String(listen))?.address : undefined
  if (!address) {
    throw new CtlError(`${name} does not listen, so it cannot have a replica`, [
      'set `listen` in its box.cfg',
      'or follow its files with `ctl cat --follow`',
    ])
  }
  if ('path' in address) return {address: {path: resolve(cwd, address.path)}}
  return {address: {...address, host: EVERY_INTERFACE[address.host ?? '*'] ?? address.host}}
}
