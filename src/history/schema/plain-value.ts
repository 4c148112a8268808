import {Cursor} from '../../msgpack/cursor.js'
import {MpType, MsgpackError} from '../../msgpack/types.js'

/** Decoding takes many times a tuple's size, and no real schema comes near this. */
const MAX_TUPLE_BYTES = 4 * 2 ** 20

/** Only the default of a field can lie deeper. */
const MAX_DEPTH = 16

export type PlainMap = Record<string, unknown>

export const isMap = (value: unknown): value is PlainMap =>
  typeof value === 'object' && value !== null && !Array.isArray(value)
export const listOf = (value: unknown): unknown[] => (Array.isArray(value) ? value : [])
export const textOf = (value: unknown) => (typeof value === 'string' ? value : undefined)
export const propertyOf = (value: unknown, name: string) => (isMap(value) ? value[name] : undefined)

/** It inherits no key, and whatever keys it is given, it can stand where a text or a number is expected. */
const BARE_MAP = Object.assign(Object.create(null) as object, {[Symbol.toPrimitive]: () => '{...}'})

export const newMap = (entries?: PlainMap) => Object.assign(Object.create(BARE_MAP) as PlainMap, entries)

function readValue(cursor: Cursor, depth: number): unknown {
  const type = cursor.peekType()
  if (type === MpType.string) return cursor.readString()
  if (type === MpType.uint || type === MpType.int) return Number(cursor.readInteger())
  if (type === MpType.boolean) return cursor.readBoolean()
  if (depth === MAX_DEPTH || (type !== MpType.array && type !== MpType.map)) {
    cursor.skip()
    return null
  }
  const items: unknown[] = []
  const count = type === MpType.array ? cursor.readArrayLength() : 2 * cursor.readMapLength()
  while (items.length < count) items.push(readValue(cursor, depth + 1))
  if (type === MpType.array) return items
  const map = newMap()
  for (let at = 0; at < count; at += 2) if (typeof items[at] !== 'object') map[String(items[at])] = items[at + 1]
  return map
}

/** The fields of a schema tuple. A value that defines nothing, such as a datetime that is a default, is null. */
export function decodeFields(bytes: Buffer | undefined): unknown[] {
  try {
    return bytes && bytes.length <= MAX_TUPLE_BYTES ? listOf(readValue(new Cursor(bytes), 0)) : []
  } catch (error) {
    if (error instanceof MsgpackError) return []
    throw error
  }
}
