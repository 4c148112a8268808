import {MAX_SYSTEM_SPACE_ID, SCHEMA_VERSION, SystemSpace} from '../schema/system-spaces.js'
import {collationRows} from './collations.js'
import {functionRows} from './functions.js'
import {indexRows, spaceRow, SYSTEM_SPACES} from './spaces.js'
import {grantRows, userRows} from './users.js'

/** Tarantool 3 looks for these in the snapshot, and earlier versions pass over them. */
export interface InstanceNames {
  instance: string
  replicaSet: string
}

export interface InstanceIdentity {
  instanceUuid: string
  replicasetUuid: string
  names?: InstanceNames | undefined
}

/** The rows of a new instance, by space id, in the order of a snapshot. */
export function initialRows({instanceUuid, replicasetUuid, names}: InstanceIdentity): Map<number, unknown[][]> {
  return new Map([
    [
      SystemSpace.schema,
      [
        ['cluster', replicasetUuid],
        ['max_id', MAX_SYSTEM_SPACE_ID],
        ...(names ? [['replicaset_name', names.replicaSet]] : []),
        ['version', ...SCHEMA_VERSION],
      ],
    ],
    [SystemSpace.collation, collationRows()],
    [SystemSpace.space, SYSTEM_SPACES.map(spaceRow)],
    [SystemSpace.index, SYSTEM_SPACES.flatMap(indexRows)],
    [SystemSpace.func, functionRows()],
    [SystemSpace.user, userRows()],
    [SystemSpace.priv, grantRows()],
    [SystemSpace.cluster, [[1, instanceUuid, ...(names ? [names.instance] : [])]]],
  ] as [number, unknown[][]][])
}
