import {hostname} from 'node:os'
import {CtlError} from '../../errors/ctl-error.js'
import {formatAddress, type Address} from '../../iproto/uri.js'
import {isOwnHost, listensOn, sourcesOf} from '../addresses.js'
import {isAnswering, type Answering, type Member} from '../member.js'
import type {ReplicaSet} from '../replica-set.js'

/** A link that has to be added. */
export interface NewLink {
  follower: Answering
  source: Answering
  /** With its user and password. */
  uri: string
}

/** The members to which the rows of `source` flow, directly or through others. */
function reachedFrom(source: Answering, members: Answering[], added: NewLink[]): Set<Member> {
  const reached = new Set([source])
  for (const from of reached) {
    for (const member of members) {
      const isLinked = member.report.peers.some(({uuid, upstream}) => uuid === from.uuid && upstream)
      if (isLinked || added.some((link) => link.follower === member && link.source === from)) reached.add(member)
    }
  }
  return reached
}

function addressFor(follower: Answering, source: Answering): Address | undefined {
  const all = listensOn(source)
  const port = all.find((address) => 'port' in address)
  if (!port) return all[0]
  if (!isOwnHost(port.host) || /^(127|localhost|::1)/.test(port.host ?? '')) return port
  return {...port, host: source.instance && !follower.instance ? hostname() : '127.0.0.1'}
}

/** Users are replicated, so the one that any member replicates as serves for all. */
function newLink({file, members}: ReplicaSet, follower: Answering, source: Answering): NewLink {
  const fault = `${follower.name} does not replicate from ${source.name}`
  if (file ?? follower.report.failover) {
    throw new CtlError(fault, [
      `see that ${source.name} is in its replication.peers, and that \`ctl status --replication\` passes`,
    ])
  }
  const known = members.filter(isAnswering).flatMap(sourcesOf)
  const address = addressFor(follower, source)
  if (!address) {
    throw new CtlError(`${fault}, which listens on no address`, [
      `give ${source.name} the option listen, and restart it`,
    ])
  }
  const {user, password} = known.find(({uuid}) => uuid !== undefined) ?? {}
  const signIn = user === undefined ? '' : `${user}${password === undefined ? '' : `:${password}`}@`
  return {follower, source, uri: signIn + formatAddress(address)}
}

/** The links without which rows of `source` would not reach the `followers`. Earlier ones may serve later ones. */
export function missingLinks(set: ReplicaSet, source: Answering, followers: Answering[]): NewLink[] {
  const members = set.members.filter(isAnswering)
  const added: NewLink[] = []
  for (const follower of followers) {
    if (!reachedFrom(source, members, added).has(follower)) added.push(newLink(set, follower, source))
  }
  return added
}
