import {addressesIn} from '../../iproto/address-option.js'
import {formatAddress, hidePassword, parseUri, withoutParameters, type Address} from '../../iproto/uri.js'

type Components = Record<string, number>

interface LinkReport {
  status: string
  peer?: string
  lag?: number
  message?: string
  vclock?: Components
}

/** The result of replication.lua. */
export interface ReplicationReport {
  /** Its number in `_cluster`. */
  id?: number
  uuid: string
  status: string
  readOnly: boolean
  /** The `listen` option. */
  listen?: unknown
  vclock: Components
  /** The `replication` option. */
  sources?: unknown
  cwd: string
  /** Set where a cluster config gives each member its mode. */
  configuredMode?: 'rw' | 'ro'
  peers: {id?: number; uuid: string; upstream?: LinkReport; downstream?: LinkReport}[]
}

export interface Link {
  /** Upstream is what this server receives, and downstream what it sends. */
  direction: 'upstream' | 'downstream'
  /** The peer's name among the targets; else its address, or its uuid. */
  peer: string
  state: string
  isBroken: boolean
  lagSeconds?: number | undefined
  rowsBehind?: number | undefined
  error?: string | undefined
}

export interface Member {
  name: string
  role: 'master' | 'replica' | 'standalone'
  /** `box.info.status`. */
  status: string
  uuid: string
  vclock: Components
  links: Link[]
}

/** A server whose position is known. */
interface Placed {
  name: string
  uuid: string
  vclock: Components
}

const WORKING_STATES = /^(follow|sync|ready|connected|auth|(initial|final)_join|joined|register|\w+_snapshot)/

export function rowsBetween(ahead: Components, behind: Components): number {
  return Object.entries(ahead).reduce((rows, [id, lsn]) => rows + Math.max(0, lsn - (behind[id] ?? 0)), 0)
}

function addressOf(uri: string): Address | undefined {
  return parseUri(withoutParameters(uri))?.address
}

export function spellPeer(uri: string): string {
  const address = addressOf(uri)
  if (!address) return hidePassword(uri)
  return formatAddress('port' in address ? {...address, host: address.host ?? 'localhost'} : address)
}

/** Sources that have never answered, of which the server knows no uuid. A full mesh also lists the server itself. */
function unreachedSources(report: ReplicationReport): string[] {
  const {peers, status} = report
  const [sources, own] = [addressesIn(report.sources).map(spellPeer), addressesIn(report.listen).map(spellPeer)]
  const reached = new Set([...own, ...peers.map(({upstream}) => spellPeer(upstream?.peer ?? ''))])
  const unreached = sources.filter((source) => !reached.has(source))
  if (sources.some((source) => own.includes(source))) return unreached
  // A server whose only source is itself would have its quorum.
  if (status === 'orphan' && sources.length === 1) return unreached
  // It may know itself under any host name, so one source with its own port is taken to be itself.
  const ownPorts = own.map(addressOf).flatMap((address) => (address && 'port' in address ? [address.port] : []))
  const maybeOwn = unreached.filter((source) => ownPorts.some((port) => source.endsWith(`:${port}`)))
  const others = unreached.filter((source) => !maybeOwn.includes(source))
  return maybeOwn.length > 1 ? [...others, maybeOwn.join(' or ')] : others
}

/** A link that retries a failed sign-in or join passes through working states, and keeps its error meanwhile. */
export function isBrokenLink({status, message}: LinkReport): boolean {
  return !WORKING_STATES.test(status) || message !== undefined
}

function describeLink(direction: Link['direction'], peer: string, link: LinkReport, rowsBehind?: number): Link {
  const isBroken = isBrokenLink(link)
  return {direction, peer, state: link.status, isBroken, lagSeconds: link.lag, rowsBehind, error: link.message}
}

function linksOf(report: ReplicationReport, all: Placed[]): Link[] {
  const links = report.peers.flatMap(({uuid, upstream, downstream}) => {
    const known = all.find((other) => other.uuid === uuid)
    const peer = known?.name ?? (upstream?.peer === undefined ? uuid : spellPeer(upstream.peer))
    const received = known?.vclock ?? downstream?.vclock
    return [
      upstream && describeLink('upstream', peer, upstream, known && rowsBetween(known.vclock, report.vclock)),
      downstream && describeLink('downstream', peer, downstream, received && rowsBetween(report.vclock, received)),
    ].filter((link) => link !== undefined)
  })
  const unreached = unreachedSources(report).map((source) =>
    describeLink('upstream', source, {status: 'connecting', message: 'no link has been made yet'}),
  )
  return [...links, ...unreached].sort((a, b) => b.direction.localeCompare(a.direction) || a.peer.localeCompare(b.peer))
}

/** The peers that hold rows which a server wrote and no longer has, as after its restore, with how many each. */
export function peersAhead(report: ReplicationReport, all: Placed[]): [peer: string, rows: number][] {
  const id = String(report.id)
  return report.peers.flatMap(({uuid, downstream}): [string, number][] => {
    const {name = uuid, vclock = downstream?.vclock} = all.find((other) => other.uuid === uuid) ?? {}
    const rows = (vclock?.[id] ?? 0) - (report.vclock[id] ?? 0)
    return rows > 0 ? [[name, rows]] : []
  })
}

/** Joins servers' reports, by name, into one view: a peer that is among them, or `others`, gets its name and its rows behind. */
export function describeReplicaSet(reports: Map<string, ReplicationReport>, others: Placed[] = []): Member[] {
  const all = [...[...reports].map(([name, {uuid, vclock}]) => ({name, uuid, vclock})), ...others]
  return [...reports].map(([name, report]) => {
    const {status, uuid, vclock, readOnly, peers, sources} = report
    const role = peers.length + addressesIn(sources).length === 0 ? 'standalone' : readOnly ? 'replica' : 'master'
    return {name, role, status, uuid, vclock, links: linksOf(report, all)}
  })
}
