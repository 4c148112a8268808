import {MAX_SYSTEM_SPACE_ID, SCHEMA_VERSION, SystemSpace} from '../schema/system-spaces.js'
import {collationRows} from './collations.js'
import {functionRows} from './functions.js'
import {indexRows, spaceRow, SYSTEM_SPACES} from './spaces.js'
import {grantRows, userRows} from './users.js'

export interface InstanceIdentity {
  instanceUuid: string
  replicasetUuid: string
}

/** The rows of a new instance, by space id, in the order of a snapshot. */
export function initialRows({instanceUuid, replicasetUuid}: InstanceIdentity): Map<number, unknown[][]> {
  return new Map([
    [
      SystemSpace.schema,
      [
        ['cluster', replicasetUuid],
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
    [SystemSpace.cluster, [[1, instanceUuid]]],
  ] as [number, unknown[][]][])
}
