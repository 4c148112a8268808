import {CtlError} from '../errors/ctl-error.js'
import {changeOf, type Change} from '../iproto/change-batch.js'
import {Cursor} from '../msgpack/cursor.js'
import {ExtType, MpType} from '../msgpack/types.js'
import {Writer} from '../msgpack/writer.js'
import type {Row} from '../xlog/row/row.js'
import {RowType} from '../xlog/row/types.js'
import type {TargetSpace} from './target/catalog.js'

interface Conversion {
  /** The sizes that a field of the type can have; any, if absent. */
  sizes?: number[]
  write(field: Buffer, out: Writer): void
}

// Tarantool 1.5 stored numbers little-endian, in 4 or 8 bytes.
const UNSIGNED: Conversion = {
  sizes: [4, 8],
  write: (field, out) => out.integer(field.length === 4 ? field.readUint32LE() : field.readBigUint64LE()),
}
const INTEGER: Conversion = {
  sizes: [4, 8],
  write: (field, out) => out.integer(field.length === 4 ? field.readInt32LE() : field.readBigInt64LE()),
}
/** A string keeps every byte, so a field whose type nothing states loses nothing. */
const STRING: Conversion = {write: (field, out) => out.string(field)}

const CONVERSIONS: Record<string, Conversion> = {
  unsigned: UNSIGNED,
  num: UNSIGNED,
  number: UNSIGNED,
  integer: INTEGER,
  int: INTEGER,
  double: {
    sizes: [4, 8],
    write: (field, out) => out.double(field.length === 4 ? field.readFloatLE() : field.readDoubleLE()),
  },
  boolean: {sizes: [1, 4, 8], write: (field, out) => out.boolean(field.some((byte) => byte !== 0))},
  uuid: {sizes: [16], write: (field, out) => out.extension(ExtType.uuid, field)},
  varbinary: {write: (field, out) => out.binary(field)},
  string: STRING,
  str: STRING,
  scalar: STRING,
  any: STRING,
}

function copyField(input: Cursor, fieldNumber: number, space: TargetSpace, out: Writer): void {
  const field = input.readBytes()
  const type = space.fieldTypes[fieldNumber] ?? 'any'
  const conversion = CONVERSIONS[type]
  if (conversion && (conversion.sizes?.includes(field.length) ?? true)) return conversion.write(field, out)
  throw new CtlError(
    `field ${fieldNumber + 1} has ${field.length} bytes, which cannot be the ${type} that ${space.name} has there`,
    [`give that field of ${space.name} the type string or varbinary`],
  )
}

function typeFields(fields: Buffer, fieldNumberAt: (at: number) => number, space: TargetSpace): Buffer {
  const input = new Cursor(fields)
  const count = input.readArrayLength()
  const out = new Writer(fields.length + 16).arrayLength(count)
  for (let at = 0; at < count; at++) copyField(input, fieldNumberAt(at), space, out)
  return out.view()
}

function typeOperation(input: Cursor, space: TargetSpace): {fieldNumber: number; encoded: Buffer} {
  const length = input.readArrayLength()
  const operator = input.readRaw()
  const fieldNumber = Number(input.readInteger())
  const out = new Writer().arrayLength(length).raw(operator).integer(fieldNumber)
  for (let left = length - 2; left > 0; left--) {
    if (input.peekType() !== MpType.binary) out.raw(input.readRaw())
    else if (length === 3) copyField(input, fieldNumber, space, out)
    else out.string(input.readBytes())
  }
  return {fieldNumber, encoded: out.view()}
}

/** Tarantool 1.5 let one update change a field twice. Later versions do not, so such an update becomes several. */
function typeOperations(operations: Buffer, space: TargetSpace): Buffer[] {
  const input = new Cursor(operations)
  const typed = Array.from({length: input.readArrayLength()}, () => typeOperation(input, space))
  const repeats = new Set(typed.map((operation) => operation.fieldNumber)).size < typed.length
  return (repeats ? typed.map((operation) => [operation]) : [typed]).map((group) =>
    Buffer.concat([new Writer().arrayLength(group.length).view(), ...group.map((operation) => operation.encoded)]),
  )
}

/** The changes that a row of format 0.11 makes, with the field types of `space`. Throws if a field does not fit. */
export function typedChanges(row: Row, space: TargetSpace): Change[] {
  if (row.tuple) {
    return [
      changeOf(
        row.type,
        space.id,
        typeFields(row.tuple, (at) => at, space),
      ),
    ]
  }
  const key = typeFields(row.key!, (at) => space.keyFields[at] ?? -1, space)
  if (row.type === RowType.delete) return [changeOf(row.type, space.id, key)]
  return typeOperations(row.operations!, space).map((operations) => changeOf(row.type, space.id, key, operations))
}
