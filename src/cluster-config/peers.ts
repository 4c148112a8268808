import {valueAt, type Effective} from './effective.js'
import {CtlError} from '../errors/ctl-error.js'
import {parseUri} from '../iproto/uri.js'

export type PeerUri = {
  uri: string
  login?: string | undefined
  password?: string | undefined
  params?: Record<string, string> | undefined
}

/** An address that stands for every interface, or for any port, tells a client nothing. */
function isReachable(uri: string): boolean {
  const address = parseUri(uri)?.address
  if (!address || 'path' in address) return address !== undefined
  return address.port !== 0 && address.host !== '0.0.0.0' && address.host !== '::'
}

function passwordOf({values}: Effective, login: string): string | undefined {
  const users = valueAt(values, 'credentials.users') as Record<string, {password?: string} | undefined> | undefined
  const user = users?.[login]
  if (user || login === 'guest') return user?.password ?? undefined
  throw new CtlError(`Cannot find user ${login} in the config to use its password in a replication peer URI`, [
    'add it to credentials.users, or give iproto.advertise.peer a password',
  ])
}

/** Where other members reach an instance: what it advertises, or else the first usable address that it listens on. */
export function instanceUri(instance: Effective, kind: string, otherLogin?: string): PeerUri | undefined {
  const advertised = (name: string) =>
    valueAt(instance.values, `iproto.advertise.${name}`) as Partial<PeerUri> | undefined
  const given = advertised(kind) ?? advertised('peer') ?? {}
  const listen = (valueAt(instance.values, 'iproto.listen') ?? []) as PeerUri[]
  const {uri, params} = given.uri ? given : (listen.find((each) => isReachable(each.uri)) ?? {})
  if (!uri) return undefined
  const login = otherLogin ?? given.login ?? undefined
  const password = otherLogin === undefined ? given.password : undefined
  return {uri, params, login, password: password ?? (login === undefined ? undefined : passwordOf(instance, login))}
}

/** The default of `replication.peers`: every member of the set that is not anonymous. */
export function replicationPeers(self: Effective, set: readonly Effective[]): PeerUri[] {
  if (set.length <= 1) return []
  const sources = set
    .filter(({values}) => valueAt(values, 'replication.anon') !== true)
    .flatMap((peer) => {
      const uri = instanceUri(peer, 'peer')
      return uri ? [{name: peer.member.name, uri: {...uri, params: undefined}}] : []
    })
  const {name, replicaSet} = self.member
  if (sources.some((source) => source.name !== name)) return sources.map(({uri}) => uri)
  throw new CtlError(`no suitable peer URIs found for instance ${name} of replicaset ${replicaSet}`, [
    'give another member that is not anonymous an address in iproto.listen, or set replication.peers',
  ])
}
