import {resolve} from 'node:path'
import {addressesIn, listenAddresses} from '../iproto/address-option.js'
import {formatAddress, parseUri, type Address, type Uri} from '../iproto/uri.js'
import type {Answer, Answering} from './member.js'

const THIS_HOST = /^(localhost|127\.0\.0\.1|0\.0\.0\.0|::1?|\*)$/

export const isOwnHost = (host: string | undefined) => host === undefined || THIS_HOST.test(host)

/** The same for two spellings of one address, as far as that shows without asking DNS. */
export function addressKey(address: Address): string {
  return 'path' in address || !isOwnHost(address.host) ? formatAddress(address) : String(address.port)
}

/** An address from a member's options, as this host has to write it. */
function fromHere({target, report}: Answer, uri: Uri): Uri {
  const {address} = uri
  if ('path' in address) return {...uri, address: {path: resolve(report.cwd, address.path)}}
  const host = target.kind === 'uri' && 'host' in target.uri.address ? target.uri.address.host : undefined
  return isOwnHost(address.host) && !isOwnHost(host) ? {...uri, address: {...address, host}} : uri
}

function parseAll(member: Answer, texts: string[]): Uri[] {
  return texts.flatMap((text) => parseUri(text) ?? []).map((uri) => fromHere(member, uri))
}

/** Where a member replicates from, with the users and passwords, and with the peer's uuid once they have met. */
export function sourcesOf(member: Answer): (Uri & {uuid: string | undefined})[] {
  const {sources, peers} = member.report
  const met = new Map(
    peers.flatMap(({uuid, upstream}) =>
      parseAll(member, addressesIn(upstream?.peer)).map(({address}) => [addressKey(address), uuid] as const),
    ),
  )
  return parseAll(member, addressesIn(sources)).map((uri) => ({...uri, uuid: met.get(addressKey(uri.address))}))
}

export function listensOn(member: Answering): Address[] {
  return parseAll(member, listenAddresses(member.report.listen, member.report.bound)).map(({address}) => address)
}
