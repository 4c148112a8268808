import {Cursor} from '../../../msgpack/cursor.js'
import {MpType} from '../../../msgpack/types.js'
import {boxError, type ErrorName} from '../box-error.js'

/** A value in a system row. Integers are bigints, so that they differ from floats; what no definition uses is null. */
export type Value = bigint | number | string | boolean | null | Value[] | ValueMap
export type ValueMap = Map<Value, Value>

const MAX_DEPTH = 8
export const MAX_NAME_BYTES = 65000
const MAX_UINT32 = 0xffffffffn
const MAX_INT64 = 2n ** 63n - 1n

function readValue(cursor: Cursor, depth: number): Value {
  const type = depth < MAX_DEPTH ? cursor.peekType() : MpType.nil
  if (type === MpType.string) return cursor.readString()
  if (type === MpType.uint || type === MpType.int) return BigInt(cursor.readInteger())
  if (type === MpType.float || type === MpType.double) return cursor.readDouble()
  if (type === MpType.boolean) return cursor.readBoolean()
  if (type === MpType.array) return readArray(cursor, depth + 1)
  if (type === MpType.map) return readMap(cursor, depth + 1)
  cursor.skip()
  return null
}

function readArray(cursor: Cursor, depth: number): Value[] {
  const items: Value[] = []
  for (let left = cursor.readArrayLength(); left > 0; left--) items.push(readValue(cursor, depth))
  return items
}

function readMap(cursor: Cursor, depth: number): ValueMap {
  const pairs: ValueMap = new Map()
  for (let left = cursor.readMapLength(); left > 0; left--) {
    pairs.set(readValue(cursor, depth), readValue(cursor, depth))
  }
  return pairs
}

export function isUnsigned(value: Value | undefined): value is bigint {
  return typeof value === 'bigint' && value >= 0n
}

/** Throws unless a name is printable and of a sane length. */
export function checkIdentifier(name: string): string {
  // Compiling the second pattern takes milliseconds, which most starts can spare.
  const isPrintable = /^[ -~]+$/.test(name) || /^[^\p{Cc}\p{Cn}\p{Zl}\p{Zp}\ufffd]+$/u.test(name)
  if (!isPrintable || Buffer.byteLength(name) > MAX_NAME_BYTES) throw boxError('IDENTIFIER', name)
  return name
}

/** A row of a system space. Its readers check types, since a system space's format can itself be changed. */
export class SystemRow {
  readonly fields: Value[]

  constructor(tuple: Buffer) {
    this.fields = readArray(new Cursor(tuple), 0)
  }

  has(fieldNo: number): boolean {
    return fieldNo < this.fields.length
  }

  uint(fieldNo: number): number {
    return Number(this.read(fieldNo, 'unsigned', (value): value is bigint => isUnsigned(value) && value <= MAX_UINT32))
  }

  int64(fieldNo: number): bigint {
    return this.read(fieldNo, 'integer', (value): value is bigint => typeof value === 'bigint' && value <= MAX_INT64)
  }

  string(fieldNo: number): string {
    return this.read(fieldNo, 'string', (value) => typeof value === 'string')
  }

  boolean(fieldNo: number): boolean {
    return this.read(fieldNo, 'boolean', (value) => typeof value === 'boolean')
  }

  array(fieldNo: number): Value[] {
    return this.read(fieldNo, 'array', (value) => Array.isArray(value))
  }

  map(fieldNo: number): ValueMap {
    return this.read(fieldNo, 'map', (value) => value instanceof Map)
  }

  /** A name, whose excess length is reported as a failure of the operation. */
  name(fieldNo: number, failure: ErrorName, what: string): string {
    const name = this.string(fieldNo)
    if (Buffer.byteLength(name) > MAX_NAME_BYTES) throw boxError(failure, name.slice(0, 64), `${what} name is too long`)
    return checkIdentifier(name)
  }

  private read<T extends Value>(fieldNo: number, typeName: string, fits: (value: Value) => value is T): T {
    const value = this.fields[fieldNo]
    if (value === undefined) throw boxError('NO_SUCH_FIELD_NO', fieldNo + 1)
    if (!fits(value)) throw boxError('FIELD_TYPE', fieldNo + 1, typeName)
    return value
  }
}
