import type {HostFunction, Lua, Pushable} from '../../../lua/lua.js'
import {ENGINE_SIGNATURE} from '../../../xlog/file-header.js'
import {Vclock} from '../../../xlog/vclock.js'
import {server} from '../../server/server.js'

const NIL_UUID = '00000000-0000-0000-0000-000000000000'
const {db} = server

const position = () => server.store?.vclock ?? new Vclock()
const instanceId = () => server.store?.instanceId
const getter =
  (read: () => Pushable): HostFunction =>
  (lua) =>
    lua.results(read())

/** Like Tarantool 2.10, it is a list only when there are several. */
function listenAddresses(): Pushable {
  const {addresses} = server.listeners
  return addresses.length > 1 ? addresses : addresses[0]
}

/** Vclocks and other tables with ids for keys go to Lua as lists of pairs. */
export default {
  version: ENGINE_SIGNATURE,

  scalars: {
    id: getter(() => instanceId() ?? (server.status === 'loading' ? 0 : null)),
    uuid: getter(() => server.store?.instanceUuid || NIL_UUID),
    lsn: getter(() => position().get(instanceId() ?? -1)),
    signature: getter(() => position().signature),
    ro: getter(() => db.isReadOnly),
    status: getter(() => server.status),
    uptime: getter(() => Math.floor(process.uptime()) + 1),
    pid: getter(() => process.pid),
    listen: getter(listenAddresses),
    cluster: getter(() => ({uuid: db.schema.replicasetUuid ?? NIL_UUID})),
  },

  vclock: getter(() => position().entries()),

  replicas: getter(() => [...db.schema.replicas].map(([id, uuid]) => [id, {id, uuid, lsn: position().get(id)}])),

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
