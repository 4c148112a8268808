import type {Socket} from 'node:net'
import {formatAddress} from '../../iproto/uri.js'

/** Node does not publish a socket's descriptor, and `box.session.fd` needs it. */
export function descriptorOf(socket: Socket): number {
  return (socket as {_handle?: {fd?: number}})._handle?.fd ?? -1
}

/** The client's address, as Tarantool spells it. */
export function peerOf({remoteAddress: host, remotePort: port}: Socket): string {
  return host === undefined || port === undefined ? 'unix/:(socket)' : formatAddress({host, port})
}
