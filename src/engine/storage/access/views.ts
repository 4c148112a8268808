import {boxError} from '../box-error.js'
import type {Schema} from '../schema/schema.js'
import {SystemSpace} from '../schema/system-spaces.js'
import type {Space} from '../space.js'
import {fieldAt, numberAt} from '../../../msgpack/tuple/fields.js'
import type {TupleRef} from '../tuple/tuple-store.js'
import type {ObjectType} from './grants.js'
import {Privilege, UserId} from './privileges.js'

/** Any of these on an object lets a user see its definition. */
const REVEALING = Privilege.read | Privilege.write | Privilege.drop | Privilege.alter

const SOURCES = new Map<number, number>([
  [SystemSpace.vcollation, SystemSpace.collation],
  [SystemSpace.vspace, SystemSpace.space],
  [SystemSpace.vsequence, SystemSpace.sequence],
  [SystemSpace.vindex, SystemSpace.index],
  [SystemSpace.vfunc, SystemSpace.func],
  [SystemSpace.vuser, SystemSpace.user],
  [SystemSpace.vpriv, SystemSpace.priv],
])

/** The system space whose rows a `_v` view shows. */
export function viewSourceId(view: Space): number {
  const id = SOURCES.get(view.def.id)
  if (id === undefined) throw boxError('UNSUPPORTED', view.def.engine, 'reading this space')
  return id
}

/** Tells which rows of a system space a user may see through its view. */
export function viewFilter(schema: Schema, source: Space, userId: number): (row: TupleRef) => boolean {
  const rights = schema.grants.rightsOf(userId)
  if (rights.universe & REVEALING || rights.on('space', source.def.id) & Privilege.read) return () => true
  const {store} = source
  const field = (row: TupleRef, fieldNo: number) =>
    numberAt(store.bytes(row), fieldAt(store.bytes(row), store.start(row), fieldNo))
  const isGranted = (type: ObjectType, row: TupleRef, privileges: number) =>
    (rights.total(type, field(row, 0)) & privileges) !== 0
  switch (source.def.id) {
    case SystemSpace.space:
    case SystemSpace.index:
      return (row) => isGranted('space', row, REVEALING) || schema.spaces.get(field(row, 0))?.def.ownerId === userId
    case SystemSpace.func:
      return (row) => isGranted('function', row, REVEALING | Privilege.execute) || field(row, 1) === userId
    case SystemSpace.sequence:
      return (row) => isGranted('sequence', row, REVEALING | Privilege.execute) || field(row, 1) === userId
    case SystemSpace.user:
      return (row) => field(row, 0) === userId || field(row, 1) === userId || field(row, 0) === UserId.public
    case SystemSpace.priv:
      return (row) => field(row, 0) === userId || field(row, 1) === userId
    default:
      return () => true
  }
}
