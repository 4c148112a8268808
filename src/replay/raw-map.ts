import {Cursor} from '../msgpack/cursor.js'
import {MpType} from '../msgpack/types.js'
import {Writer} from '../msgpack/writer.js'

/** Encodes an array of encoded values. */
export function arrayOf(items: readonly Buffer[]): Buffer {
  return Buffer.concat([new Writer(8).arrayLength(items.length).view(), ...items])
}

/** An encoded map with some values changed, and without those for which `edit` gives nothing. */
export function editMap(map: Buffer, edit: (key: string, value: Buffer) => Buffer | undefined): Buffer {
  const cursor = new Cursor(map)
  if (cursor.peekType() !== MpType.map) return map
  const pairs = Array.from({length: cursor.readMapLength()}, () => {
    const isNamed = cursor.peekType() === MpType.string
    const [key, old] = [cursor.readRaw(), cursor.readRaw()]
    const value = isNamed ? edit(new Cursor(key).readString(), old) : old
    return value ? [key, value] : []
  }).flat()
  return Buffer.concat([new Writer(8).mapLength(pairs.length / 2).view(), ...pairs])
}
