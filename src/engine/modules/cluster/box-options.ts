/** The options of `box.cfg` that a cluster config stands for. */
import {isHonoured} from '../../../cluster-config/bundled-support.js'
import {valueAt, type Effective} from '../../../cluster-config/effective.js'
import {leavesOf} from '../../../cluster-config/option-types.js'
import {OPTIONS} from '../../../cluster-config/options.js'
import {CtlError} from '../../../errors/ctl-error.js'
import type {Pushable} from '../../../lua/lua.js'
import {replicationPeers} from '../../../cluster-config/peers.js'

/** Tarantool 2.6 has no zero for it. */
const SHORTEST_SYNC_SECONDS = 0.001

const PLAIN_OPTIONS = leavesOf(OPTIONS)
  .map(([steps, type]) => ({path: steps.join('.'), name: type.boxName ?? '', isFixed: type.needsRestart}))
  .filter(({path, name}) => name !== '' && path !== 'log.modules' && isHonoured(path))

/** Those that only a restart changes. */
export const FIXED_OPTIONS = ['log', ...PLAIN_OPTIONS.filter(({isFixed}) => isFixed).map(({name}) => name)]

function logTarget({values}: Effective): string | null {
  const text = (key: string) => valueAt(values, `log.${key}`) as string | null
  const kind = text('to')!
  if (kind === 'stderr') return null
  if (kind !== 'syslog') return `${kind}:${text(kind)!}`
  const given = ['identity', 'facility', 'server'].filter((key) => text(`syslog.${key}`) !== null)
  return `syslog:${given.map((key) => `${key}=${text(`syslog.${key}`)!}`).join(',')}`
}

function isWriter({values, member, leader}: Effective, setSize: number): boolean {
  if (valueAt(values, 'replication.failover') === 'manual') return leader === member.name
  return (valueAt(values, 'database.mode') ?? (setSize === 1 ? 'rw' : 'ro')) === 'rw'
}

/** An instance without data needs a writer in its set, to start the set or to register it. */
export function checkMayJoin(self: Effective, set: readonly Effective[]): void {
  if (valueAt(self.values, 'replication.anon') || [self, ...set].some((each) => isWriter(each, set.length))) return
  const {name, replicaSet} = self.member
  throw new CtlError(
    `No leader to register new instance "${name}": all the instances of replicaset "${replicaSet}" are read-only`,
    ['give one of them database.mode: rw, or under manual failover name a leader'],
  )
}

/** `set` has the members of its replica set, as their peers see them. Null resets an option. */
export function boxOptions(self: Effective, set: readonly Effective[]): Record<string, Pushable> {
  function at(path: string): Pushable {
    const value = valueAt(self.values, path) ?? null
    return typeof value === 'bigint' ? Number(value) : (value as Pushable)
  }
  const options = Object.fromEntries(PLAIN_OPTIONS.map(({path, name}) => [name, at(path)]))
  const peers = (at('replication.peers') ?? replicationPeers(self, set)) as Pushable[]
  const syncSeconds = (at('replication.sync_timeout') ?? at('replication.connect_timeout')) as number
  return {
    ...options,
    instance_uuid: options['instance_uuid'] ?? undefined,
    replicaset_uuid: options['replicaset_uuid'] ?? undefined,
    listen: at('iproto.listen'),
    log: logTarget(self),
    read_only: !isWriter(self, set.length),
    replication: peers.length > 0 ? peers : null,
    replication_sync_timeout: Math.max(syncSeconds, SHORTEST_SYNC_SECONDS),
  }
}
