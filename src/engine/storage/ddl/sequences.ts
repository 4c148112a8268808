/** What the rows of `_sequence`, `_sequence_data` and `_space_sequence` do. */
import {Privilege} from '../access/privileges.js'
import {boxError} from '../box-error.js'
import {placeOf} from '../key/key-def.js'
import type {IndexDef, SequenceDef, SequenceLink, SpaceDef} from '../schema/definitions.js'
import {SystemSpace} from '../schema/system-spaces.js'
import type {Space} from '../space.js'
import type {DdlContext} from './ddl-context.js'
import type {SystemRow} from './system-row.js'

function readSequenceDef(row: SystemRow, errorName: 'CREATE_SEQUENCE' | 'ALTER_SEQUENCE'): SequenceDef {
  const name = row.name(2, errorName, 'sequence')
  const [step, min, max, start] = [row.int64(3), row.int64(4), row.int64(5), row.int64(6)]
  if (step === 0n) throw boxError(errorName, name, 'step option must be non-zero')
  if (min > max) throw boxError(errorName, name, 'max must be greater than or equal to min')
  if (start < min || start > max) throw boxError(errorName, name, 'start must be between min and max')
  return {
    id: row.uint(0),
    ownerId: row.uint(1),
    name,
    step,
    min,
    max,
    start,
    cache: row.int64(7),
    cycle: row.boolean(8),
  }
}

function setValue(context: DdlContext, id: number, value: bigint | undefined): void {
  const values = context.schema.sequenceValues
  context.assign(values.get(id), value, (last) => (last === undefined ? values.delete(id) : values.set(id, last)))
}

export function applySequenceRow(context: DdlContext): void {
  const {schema, newRow} = context
  const id = context.row.uint(0)
  const older = schema.sequences.get(id)
  const def = newRow && readSequenceDef(newRow, older ? 'ALTER_SEQUENCE' : 'CREATE_SEQUENCE')
  context.checkAccess('sequence', (older ?? def)!)
  context.checkNewOwner('sequence', older, def)
  if (!def) {
    const failure = (reason: string) => boxError('DROP_SEQUENCE', older!.name, reason)
    if (context.hasRows(SystemSpace.sequenceData, 0, id)) throw failure('the sequence has data')
    if (context.hasRows(SystemSpace.spaceSequence, 1, id)) throw failure('the sequence is in use')
    if (context.hasGrants('sequence', id)) throw failure('the sequence has grants')
    setValue(context, id, undefined)
  }
  context.register(schema.sequences, id, def)
}

export function applySequenceDataRow(context: DdlContext): void {
  const {id} = context.schema.sequences.require(context.row.uint(0))
  // A value that has been handed out stays used, even if its transaction is rolled back.
  if (context.newRow) context.schema.sequenceValues.set(id, context.newRow.int64(1))
  else setValue(context, id, undefined)
}

export function checkSequencePart(space: SpaceDef, primary: IndexDef, link: SequenceLink): void {
  const failure = (reason: string) => boxError('MODIFY_INDEX', primary.name, space.name, reason)
  const part = primary.parts.find((candidate) => placeOf(candidate) === placeOf(link))
  if (!part) throw failure('sequence field must be a part of the index')
  if (part.type !== 'unsigned' && part.type !== 'integer') {
    throw failure('sequence cannot be used with a non-integer key')
  }
}

function readLink(row: SystemRow, space: Space): SequenceLink {
  // Before schema 2.2.1 a sequence always filled the first part.
  const {fieldNo, path} = row.has(3) ? {fieldNo: row.uint(3), path: row.string(4)} : space.primary.def.parts[0]!
  const link = {sequenceId: row.uint(1), isGenerated: row.boolean(2), fieldNo, path: path === '' ? undefined : path}
  checkSequencePart(space.def, space.primary.def, link)
  return link
}

export function applySpaceSequenceRow(context: DdlContext): void {
  const {schema, row, oldRow, newRow} = context
  const {access} = context.host
  const {userId} = context.caller
  const space = schema.requireSpace(row.uint(0))
  const sequence = schema.sequences.require(row.uint(1))
  if (oldRow && newRow && !context.isReplayed && oldRow.has(3)) {
    throw boxError('UNSUPPORTED', 'space "_space_sequence"', 'update')
  }
  const needed = row.boolean(2) ? [newRow ? Privilege.create : Privilege.drop] : [Privilege.read, Privilege.write]
  for (const privilege of needed) access.checkObject(userId, 'sequence', sequence, privilege)
  access.checkObject(userId, 'space', space.def, Privilege.alter)
  const link = newRow && readLink(newRow, space)
  const users = [...schema.spaces.values()].filter(
    (other) => other !== space && other.sequence?.sequenceId === sequence.id,
  )
  if (link && users.some((other) => other.sequence!.isGenerated)) {
    throw boxError('ALTER_SPACE', space.def.name, 'can not attach generated sequence')
  }
  context.assign(space.sequence, link, (value) => {
    space.sequence = value
    schema.announce('space', space.def.id)
  })
}
