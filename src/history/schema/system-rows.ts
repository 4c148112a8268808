import {Cursor} from '../../msgpack/cursor.js'
import {MpType} from '../../msgpack/types.js'
import type {Row} from '../../xlog/row/row.js'
import {RowType} from '../../xlog/row/types.js'
import {SystemSpace} from '../../xlog/system-spaces.js'

export type Scalar = number | string | undefined

/** The integers and strings of an encoded array, in their places; any other value is undefined. */
export function scalarsOf(array: Buffer): Scalar[] {
  const cursor = new Cursor(array)
  return Array.from({length: cursor.readArrayLength()}, () => {
    const type = cursor.peekType()
    if (type === MpType.string) return cursor.readString()
    if (type === MpType.uint || type === MpType.int) return Number(cursor.readInteger())
    cursor.skip()
    return undefined
  })
}

/** The primary key of a row of a system space, and for a tuple the fields after it. */
export function keyedFields(row: Row): Scalar[] {
  const fields = scalarsOf(row.key ?? row.tuple!)
  // The tuples of `_priv` start with the grantor, which is no part of the key.
  return row.spaceId === SystemSpace.priv && !row.key ? fields.slice(1) : fields
}

/** The space that a row of a system space is about, if it is about one. */
export function subjectOf(row: Row): number | undefined {
  const [first, second, third] = keyedFields(row)
  const idOf = (field: Scalar) => (typeof field === 'number' ? field : undefined)
  switch (row.spaceId) {
    case SystemSpace.space:
    case SystemSpace.index:
    case SystemSpace.truncate:
    case SystemSpace.spaceSequence:
    case SystemSpace.ckConstraint:
    case SystemSpace.funcIndex:
      return idOf(first)
    case SystemSpace.fkConstraint:
    case SystemSpace.trigger:
      return idOf(second)
    case SystemSpace.priv:
      return second === 'space' ? idOf(third) : undefined
    default:
      return undefined
  }
}

/** A server empties a space when its counter in `_truncate` is written, other than by an INSERT or a DELETE. */
export function isTruncation(row: Row): boolean {
  return row.spaceId === SystemSpace.truncate && row.type !== RowType.insert && row.type !== RowType.delete
}

/** Whether the fields are those of a function that a server makes for itself. */
export function isBuiltInFunction([, , name, , language]: Scalar[]): boolean {
  return language === 'SQL_BUILTIN' || name === 'box.schema.user.info' || name === 'LUA'
}
