import type {HostFunction, Lua, Pushable} from '../../../lua/lua.js'
import {ENGINE_SIGNATURE} from '../../../xlog/file/header.js'
import {Vclock} from '../../../xlog/vclock.js'
import type {Relay} from '../../replication/relay.js'
import type {Upstream} from '../../replication/upstream.js'
import {server} from '../../server/server.js'

const NIL_UUID = '00000000-0000-0000-0000-000000000000'
const {db} = server

const position = () => server.store?.vclock ?? new Vclock()
const instanceId = () => server.store?.instanceId ?? 0
const getter =
  (read: () => Pushable): HostFunction =>
  (lua) =>
    lua.results(read())

/** Like Tarantool 2.10, it is a list only when there are several. */
function listenAddresses(): Pushable {
  const {addresses} = server.listeners
  return addresses.length > 1 ? addresses : addresses[0]
}

function describeUpstream({status, peer, message, subscription}: Upstream): Pushable {
  const lag = subscription && Number.isFinite(subscription.lagSeconds) ? Math.max(0, subscription.lagSeconds) : 0
  return {status, peer, message, lag, idle: subscription?.idleSeconds ?? 0}
}

function describeDownstream({failure, vclock, idleSeconds}: Relay): Pushable {
  return failure === undefined
    ? {status: 'follow', idle: idleSeconds, vclock: vclock.entries()}
    : {status: 'stopped', message: failure}
}

function describeReplica(id: number, uuid: string): Pushable {
  const isSelf = uuid === server.store?.instanceUuid
  const upstream = isSelf ? undefined : server.replicaSet?.upstreams.find((link) => link.uuid === uuid)
  const relay = server.master?.relays.get(uuid)
  return {
    id,
    uuid,
    name: server.place && db.schema.replicaNames.get(id),
    lsn: position().get(id),
    upstream: upstream && describeUpstream(upstream),
    downstream: relay && describeDownstream(relay),
  }
}

/** Vclocks and other tables with ids for keys go to Lua as lists of pairs. */
export default {
  version: ENGINE_SIGNATURE,

  scalars: {
    id: getter(instanceId),
    uuid: getter(() => server.store?.instanceUuid ?? NIL_UUID),
    lsn: getter(() => (instanceId() === 0 ? 0 : position().get(instanceId()))),
    signature: getter(() => position().signature),
    ro: getter(() => db.isReadOnly),
    status: getter(() => server.status),
    uptime: getter(() => Math.floor(process.uptime()) + 1),
    pid: getter(() => process.pid),
    listen: getter(listenAddresses),
    cluster: getter(() => ({uuid: db.schema.replicasetUuid ?? NIL_UUID})),
  },

  vclock: getter(() => position().entries()),

  replicas: getter(() => [...db.schema.replicas].map(([id, uuid]) => [id, describeReplica(id, uuid)])),

  anonymous_replicas: getter(() =>
    [...(server.master?.relays ?? [])]
      .filter(([, relay]) => relay.request.isAnonymous)
      .map(([uuid]) => [uuid, describeReplica(0, uuid)]),
  ),

  gc(lua: Lua) {
    const retention = server.store?.retention
    const place = (vclock: Vclock) => ({vclock: vclock.entries(), signature: vclock.signature})
    return lua.results({
      ...place(retention?.oldestPosition() ?? new Vclock()),
      checkpoint_is_in_progress: server.store?.isCheckpointing ?? false,
      checkpoints:
        retention?.checkpoints.map(({vclock, references}) => ({...place(vclock), references: [...references]})) ?? [],
      consumers: [...(retention?.consumers ?? [])].map(({name, vclock}) => ({...place(vclock), name})),
    })
  },
}
