/** The table for `vshard.storage.cfg` and `vshard.router.cfg` that a cluster config stands for. */
import {CtlError} from '../errors/ctl-error.js'
import {isValues, type Value, type Values} from '../yaml/node.js'
import {valueAt, type Effective} from './effective.js'
import {instanceUri} from './peers.js'

/** The others are the same for the whole cluster, and vshard has them under the same names. */
const LOCAL_OPTIONS = new Set(['lock', 'roles', 'weight', 'zone'])

export const shardingRoles = ({values}: Effective) => (valueAt(values, 'sharding.roles') ?? []) as string[]

function scalarAt({values}: Effective, path: string) {
  const value = valueAt(values, path) ?? undefined
  return typeof value === 'bigint' ? Number(value) : (value as string | number | boolean | undefined)
}

function mayShard({values}: Effective, login: string): boolean {
  const definition = (kind: string, name: string) => (valueAt(values, `credentials.${kind}`) as Values | null)?.[name]
  const rolesOf = (owner: Value | undefined) => (isValues(owner) ? (owner['roles'] ?? []) : []) as string[]
  const user = definition('users', login)
  // A user who is not in the config may have its rights from elsewhere.
  if (!isValues(user)) return true
  const roles = new Set(rolesOf(user))
  for (const role of roles) for (const inner of rolesOf(definition('roles', role))) roles.add(inner)
  return roles.has('sharding') || roles.has('super')
}

function replicaOf(storage: Effective) {
  const address = instanceUri(storage, 'sharding')
  if (!address) {
    throw new CtlError(`No suitable URI provided for instance "${storage.member.name}"`, [
      'give this storage an address in iproto.listen or iproto.advertise.sharding.uri',
    ])
  }
  const {login = 'guest'} = address
  if (!mayShard(storage, login)) {
    throw new CtlError(`storage user "${login}" should have "sharding" role`, [
      `add sharding to credentials.users.${login}.roles, or name another user in iproto.advertise.sharding`,
    ])
  }
  return {
    // vshard takes no address without a login.
    uri: address.login === undefined ? `${login}@${address.uri}` : address,
    uuid: scalarAt(storage, 'database.instance_uuid'),
    zone: scalarAt(storage, 'sharding.zone'),
  }
}

function shardOf(storages: Effective[]) {
  const shared = (path: string) => storages.map((each) => scalarAt(each, path)).find((value) => value !== undefined)
  return {
    master: 'auto',
    replicas: Object.fromEntries(storages.map((storage) => [storage.member.name, replicaOf(storage)])),
    uuid: shared('database.replicaset_uuid'),
    lock: shared('sharding.lock'),
    weight: shared('sharding.weight'),
    rebalancer: storages.some((each) => shardingRoles(each).includes('rebalancer')) || undefined,
  }
}

/** `members` has the whole cluster, as peers see it. Throws CtlError if the storages could not work together. */
export function vshardConfig(self: Effective, members: readonly Effective[]) {
  const sets = new Map<string, Effective[]>()
  for (const storage of members.filter((member) => shardingRoles(member).includes('storage'))) {
    sets.set(storage.member.replicaSet, [...(sets.get(storage.member.replicaSet) ?? []), storage])
  }
  const shards = [...sets].map(([name, storages]) => [name, shardOf(storages)] as const)
  const rebalancers = shards.filter(([, {rebalancer}]) => rebalancer).map(([name]) => name)
  if (rebalancers.length > 1) {
    throw new CtlError(
      `The rebalancer role must be present in no more than one replicaset. Replicasets with the role: ${rebalancers.join(', ')}`,
      ['leave it in the sharding.roles of one of them'],
    )
  }
  const options = Object.keys(valueAt(self.values, 'sharding') as Values).filter((name) => !LOCAL_OPTIONS.has(name))
  return {
    ...Object.fromEntries(options.map((name) => [name, scalarAt(self, `sharding.${name}`)])),
    sharding: Object.fromEntries(shards),
    // The config sets box.cfg and the rights, and knows instances by their names.
    box_cfg_mode: 'manual',
    schema_management_mode: 'manual_access',
    identification_mode: 'name_as_key',
  }
}
