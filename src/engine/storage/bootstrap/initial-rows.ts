import {REPLICA_SET_NAME_KEY} from '../../../xlog/system-spaces.js'
import {MAX_SYSTEM_SPACE_ID, SCHEMA_VERSION, SystemSpace} from '../schema/system-spaces.js'
import {collationRows} from './collations.js'
import {functionRows} from './functions.js'
import {indexRows, spaceRow, SYSTEM_SPACES} from './spaces.js'
import {grantRows, userRows} from './users.js'

/** They are kept where no Tarantool looks: 3.x does not start on an old schema with names in its own places. */
export interface InstanceNames {
  instance: string
  replicaSet: string
}

export interface InstanceIdentity {
  instanceUuid: string
  replicasetUuid: string
  names?: InstanceNames | undefined
}

export function clusterRow(id: number, uuid: string, name: string | undefined): unknown[] {
  return name === undefined ? [id, uuid] : [id, uuid, null, name]
}

/** The rows of a new instance, by space id, in the order of a snapshot. */
export function initialRows({instanceUuid, replicasetUuid, names}: InstanceIdentity): Map<number, unknown[][]> {
  return new Map([
    [
      SystemSpace.schema,
      [
        ['cluster', replicasetUuid],
        ...(names ? [[REPLICA_SET_NAME_KEY, names.replicaSet]] : []),
        ['max_id', MAX_SYSTEM_SPACE_ID],
        ['version', ...SCHEMA_VERSION],
      ],
    ],
    [SystemSpace.collation, collationRows()],
    [SystemSpace.space, SYSTEM_SPACES.map(spaceRow)],
    [SystemSpace.index, SYSTEM_SPACES.flatMap(indexRows)],
    [SystemSpace.func, functionRows()],
    [SystemSpace.user, userRows()],
    [SystemSpace.priv, grantRows()],
    [SystemSpace.cluster, [clusterRow(1, instanceUuid, names?.instance)]],
  ] as [number, unknown[][]][])
}
