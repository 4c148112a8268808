import {ExtType, MpType} from '../../../msgpack/types.js'
import type {FieldType} from '../schema/definitions.js'
import {isValidDecimalAt} from './exact-numbers.js'
import {extensionType, typeAt} from '../../../msgpack/tuple/fields.js'

/** A set of MessagePack types, with a bit of its own for each extension that a field type names. */
export type TypeMask = number

const FIXEXT_16 = 0xd8
const DECIMAL = 1 << 16
const UUID = 1 << 17
const INTEGER = (1 << MpType.uint) | (1 << MpType.int)
const NUMBER = INTEGER | (1 << MpType.float) | (1 << MpType.double) | DECIMAL

const MASKS: Record<FieldType, TypeMask> = {
  any: -1,
  unsigned: 1 << MpType.uint,
  string: 1 << MpType.string,
  number: NUMBER,
  double: 1 << MpType.double,
  integer: INTEGER,
  boolean: 1 << MpType.boolean,
  varbinary: 1 << MpType.binary,
  scalar: NUMBER | (1 << MpType.string) | (1 << MpType.binary) | (1 << MpType.boolean),
  decimal: DECIMAL,
  uuid: UUID,
  array: 1 << MpType.array,
  map: 1 << MpType.map,
}

const OLD_NAMES = new Map<string, FieldType>([
  ['num', 'unsigned'],
  ['str', 'string'],
  ['*', 'any'],
])

export function parseFieldType(name: string): FieldType | undefined {
  const lower = name.toLowerCase()
  return Object.hasOwn(MASKS, lower) ? (lower as FieldType) : OLD_NAMES.get(lower)
}

export function typeMask(type: FieldType, isNullable: boolean): TypeMask {
  return isNullable ? MASKS[type] | (1 << MpType.nil) : MASKS[type]
}

/** Whether every value of `inner` is a value of `outer`. */
export function typeContains(outer: FieldType, inner: FieldType): boolean {
  return (MASKS[inner] & ~MASKS[outer]) === 0
}

export function valueFits(mask: TypeMask, bytes: Buffer, pos: number): boolean {
  const type = typeAt(bytes, pos)
  if (mask & (1 << type)) return true
  if (type !== MpType.extension) return false
  const extension = extensionType(bytes, pos)
  if (extension === ExtType.decimal) return (mask & DECIMAL) !== 0 && isValidDecimalAt(bytes, pos)
  return extension === ExtType.uuid && (mask & UUID) !== 0 && bytes[pos] === FIXEXT_16
}
