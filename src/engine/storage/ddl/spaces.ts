/** What the rows of `_space`, `_index` and `_truncate` do. */
import {Privilege} from '../access/privileges.js'
import {boxError} from '../box-error.js'
import {isMultikey} from '../key/key-def.js'
import type {IndexDef} from '../schema/definitions.js'
import {isSystemSpace, SystemSpace} from '../schema/system-spaces.js'
import {Space} from '../space.js'
import {alterSpace, clearSpace, formatOf, indexDefsOf} from './alter-space.js'
import type {DdlContext} from './ddl-context.js'
import {checkKeyFunction} from './functions.js'
import {readIndexDef} from './index-definition.js'
import {checkSequencePart} from './sequences.js'
import {readSpaceDef} from './space-definition.js'

function dropSpace(context: DdlContext, space: Space): void {
  const {id, name} = space.def
  context.checkAccess('space', space.def)
  if (space.indexes.length > 0) throw boxError('DROP_SPACE', name, 'the space has indexes')
  if (context.hasGrants('space', id)) throw boxError('DROP_SPACE', name, 'the space has grants')
  if (context.hasRows(SystemSpace.truncate, 0, id)) throw boxError('DROP_SPACE', name, 'the space has truncate record')
  context.register(context.schema.spaces, id, undefined)
}

export function applySpaceRow(context: DdlContext): void {
  const {schema, host, newRow} = context
  const space = schema.spaces.get(context.row.uint(0))
  if (!newRow) return dropSpace(context, space!)
  const def = readSpaceDef(newRow, schema, space?.def)
  // The rights are those over the space as it is: the new row could name any owner.
  context.checkAccess('space', {...def, ownerId: (space?.def ?? def).ownerId})
  context.checkNewOwner('space', space?.def, def)
  if (!space) {
    const created = new Space(host.tuples, {def, format: formatOf(def, []), indexes: []})
    created.defersSecondaries = host.recovery.stage !== 'done' && !isSystemSpace(def.id)
    return context.register(schema.spaces, def.id, created)
  }
  const failure = (reason: string) => boxError('ALTER_SPACE', space.def.name, reason)
  if (def.isLocal !== space.def.isLocal) throw failure('replication group is immutable')
  if (def.isTemporary !== space.def.isTemporary && space.sizeBytes > 0) {
    throw failure('can not switch temporary flag on a non-empty space')
  }
  alterSpace(context, space, def, indexDefsOf(space))
}

function dropPrimary(context: DdlContext, space: Space): void {
  const {id, name} = space.def
  if (isSystemSpace(id) && space.def.engine === 'memtx') throw boxError('LAST_DROP', name)
  if (space.indexes.length > 1) throw boxError('DROP_PRIMARY_KEY', name)
  if (space.sequence) throw boxError('ALTER_SPACE', name, 'can not drop primary key while space sequence exists')
  clearSpace(context, space, [])
}

function checkFitsSpace(context: DdlContext, space: Space, def: IndexDef): void {
  const hasNullableRoot = def.parts.some((part) => isMultikey(part) && space.def.fields[part.fieldNo]?.isNullable)
  if (hasNullableRoot && !context.isReplayed) throw boxError('UNSUPPORTED', 'multikey index', 'nullable root field')
  if (def.id === 0 && space.sequence) checkSequencePart(space.def, def, space.sequence)
  if (def.functionId !== 0 && context.host.recovery.stage !== 'snapshot') checkKeyFunction(context, def.functionId)
}

export function applyIndexRow(context: DdlContext): void {
  const {schema, row, newRow} = context
  const space = schema.requireSpace(row.uint(0))
  const indexId = row.uint(1)
  context.checkAccess('space', space.def)
  if (indexId === 0 && !newRow) return dropPrimary(context, space)
  if (indexId !== 0 && space.indexes.length === 0) {
    throw boxError('ALTER_SPACE', space.def.name, 'can not add a secondary key before primary')
  }
  const defs = indexDefsOf(space).filter((def) => def.id !== indexId)
  if (newRow) {
    const def = readIndexDef(newRow, space.def, schema)
    checkFitsSpace(context, space, def)
    defs.push(def)
  }
  alterSpace(
    context,
    space,
    space.def,
    defs.sort((a, b) => a.id - b.id),
  )
}

export function applyTruncateRow(context: DdlContext): void {
  if (!context.newRow) return
  const space = context.schema.requireSpace(context.newRow.uint(0))
  // In a snapshot the row only keeps count of what is long done.
  if (context.host.recovery.stage === 'snapshot') return
  if (isSystemSpace(space.def.id)) throw boxError('TRUNCATE_SYSTEM_SPACE', space.def.name)
  context.host.access.checkSpace(context.caller.userId, space, Privilege.write)
  clearSpace(context, space, indexDefsOf(space))
}
