import {isUtf8} from 'node:buffer'
import {Cursor} from '../../msgpack/cursor.js'
import {skipValues} from '../../msgpack/skip.js'
import {MpType} from '../../msgpack/types.js'

const DOLLAR = 0x24
/** YAML limits a key to 1024 characters, and an escape takes up to six for each byte. */
const MAX_KEY_BYTES = 160
/** The most that a Set holds. */
const MAX_KEYS = 2 ** 24

const cursor = new Cursor(Buffer.alloc(0))

/** The key at the cursor in a form to compare, if it can be the key of an object. */
function readKey(integers: 'refused' | 'distinct' | 'as text'): string | number | bigint | undefined {
  const type = cursor.peekType()
  if (type === MpType.string) {
    const key = cursor.readBytes()
    return key.length <= MAX_KEY_BYTES && key[0] !== DOLLAR && isUtf8(key) ? key.toString('latin1') : undefined
  }
  if (integers === 'refused' || (type !== MpType.uint && type !== MpType.int)) return undefined
  return integers === 'distinct' ? cursor.readInteger() : String(cursor.readInteger())
}

/** Whether the `size` pairs at `start` lose nothing as an object: no key twice, none odd, none like a tag. */
export function fitsObject(
  bytes: Buffer,
  start: number,
  size: number,
  integers: 'refused' | 'distinct' | 'as text',
): boolean {
  if (hasPlainKeys(bytes, start, size)) return true
  if (size > MAX_KEYS) return false
  const seen = new Set<unknown>()
  cursor.reset(bytes, start)
  for (let left = size; left > 0; left--) {
    const key = readKey(integers)
    if (key === undefined || seen.has(key)) return false
    seen.add(key)
    cursor.skip()
  }
  return true
}

const hashes = new Int32Array(32)

/** The usual case, decided without allocating: a few short ASCII keys that all hash differently. */
export function hasPlainKeys(bytes: Buffer, start: number, size: number): boolean {
  if (size > hashes.length) return false
  for (let index = 0, pos = start; index < size; index++) {
    const header = bytes[pos++]!
    if ((header & 0xe0) !== 0xa0 || bytes[pos] === DOLLAR) return false
    let hash = header
    for (const end = pos + (header & 0x1f); pos < end; pos++) {
      if (bytes[pos]! >= 0x80) return false
      hash = (Math.imul(hash, 31) + bytes[pos]!) | 0
    }
    for (let earlier = 0; earlier < index; earlier++) if (hashes[earlier] === hash) return false
    hashes[index] = hash
    if (index + 1 < size) pos = bytes[pos]! < 0x80 ? pos + 1 : skipValues(bytes, pos, bytes.length)
  }
  return true
}
