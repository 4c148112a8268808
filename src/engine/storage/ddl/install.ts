import {UserId} from '../access/privileges.js'
import {SYSTEM_SPACES} from '../bootstrap/spaces.js'
import {UnsupportedFeatureError} from '../box-error.js'
import {createIndex} from '../indexes/create-index.js'
import type {IndexDef, SpaceDef} from '../schema/definitions.js'
import {SystemSpace} from '../schema/system-spaces.js'
import {Space} from '../space.js'
import {formatOf} from './alter-space.js'
import {applyCollationRow} from './collations.js'
import {DdlContext, type DdlHost} from './ddl-context.js'
import {applyFunctionIndexRow, applyFunctionRow} from './functions.js'
import {applyGrantRow} from './grants.js'
import {applyClusterRow, applySchemaRow} from './instance.js'
import {applySequenceDataRow, applySequenceRow, applySpaceSequenceRow} from './sequences.js'
import {applyIndexRow, applySpaceRow, applyTruncateRow} from './spaces.js'
import {applyUserRow} from './users.js'

type RowHandler = (context: DdlContext) => void

function refuse(objects: string, nameField: number): RowHandler {
  return ({row}) => {
    throw new UnsupportedFeatureError(`SQL ${objects} ('${row.string(nameField)}')`)
  }
}

const HANDLERS = new Map<number, RowHandler>([
  [SystemSpace.schema, applySchemaRow],
  [SystemSpace.collation, applyCollationRow],
  [SystemSpace.space, applySpaceRow],
  [SystemSpace.sequence, applySequenceRow],
  [SystemSpace.sequenceData, applySequenceDataRow],
  [SystemSpace.index, applyIndexRow],
  [SystemSpace.func, applyFunctionRow],
  [SystemSpace.user, applyUserRow],
  [SystemSpace.priv, applyGrantRow],
  [SystemSpace.cluster, applyClusterRow],
  [SystemSpace.trigger, refuse('triggers', 0)],
  [SystemSpace.truncate, applyTruncateRow],
  [SystemSpace.spaceSequence, applySpaceSequenceRow],
  [SystemSpace.fkConstraint, refuse('foreign keys', 0)],
  [SystemSpace.ckConstraint, refuse('check constraints', 1)],
  [SystemSpace.funcIndex, applyFunctionIndexRow],
])

/**
 * Makes the spaces that hold the schema, each with only a primary key. Their own definitions are rows in them, and
 * arrive later as ordinary changes.
 */
export function installSchemaSpaces(host: DdlHost): void {
  for (const {id, name, indexes} of SYSTEM_SPACES) {
    const handler = HANDLERS.get(id)
    if (!handler) continue
    const def: SpaceDef = {
      id,
      ownerId: UserId.admin,
      name,
      engine: 'memtx',
      fieldCount: 0,
      isTemporary: false,
      isLocal: false,
      fields: [],
    }
    const parts = indexes[0]!.parts.map(([fieldNo, type]) => ({
      fieldNo,
      type,
      isNullable: false,
      collation: undefined,
      path: undefined,
    }))
    const primary: IndexDef = {
      id: 0,
      name: 'primary',
      type: 'TREE',
      isUnique: true,
      parts,
      dimension: 2,
      distance: 'euclid',
      functionId: 0,
    }
    const space = new Space(host.tuples, {def, format: formatOf(def, [primary]), indexes: []})
    space.indexes = [createIndex(space, primary, primary, host.keyFunctions)]
    space.applyToSchema = (statement, caller, request) => handler(new DdlContext(host, statement, caller, request))
    host.schema.spaces.set(id, space)
  }
}
