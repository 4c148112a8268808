import {MsgpackError} from './types.js'

/** The whole size of a value whose first byte tells it; 0 for the others. */
const FIXED_SIZE = new Uint8Array(256).fill(1, 0x00, 0x80).fill(1, 0xe0, 0x100)
for (let length = 0; length < 32; length++) FIXED_SIZE[0xa0 + length] = 1 + length
FIXED_SIZE.set([1, 0, 1, 1], 0xc0)
FIXED_SIZE.set([5, 9, 2, 3, 5, 9, 2, 3, 5, 9, 3, 4, 6, 10, 18], 0xca)

/** The width of the length that follows the first byte. */
const LENGTH_WIDTH = new Uint8Array(256)
LENGTH_WIDTH.set([1, 2, 4, 1, 2, 4], 0xc4)
LENGTH_WIDTH.set([1, 2, 4, 2, 4, 2, 4], 0xd9)

/**
 * Returns the offset just past `count` values that start at `start`, and throws MsgpackError unless they are whole
 * before `end`. It does not recurse, so no nesting can overflow the stack.
 */
export function skipValues(bytes: Uint8Array, start: number, end: number, count = 1): number {
  let pos = start
  for (let pending = count; pending > 0; pending--) {
    if (pos >= end) throw new MsgpackError('a MessagePack value is cut short', start)
    const byte = bytes[pos]!
    const size = FIXED_SIZE[byte]!
    if (size !== 0) {
      pos += size
    } else if (byte < 0xa0) {
      pending += byte < 0x90 ? (byte & 0x0f) * 2 : byte & 0x0f
      pos++
    } else {
      const width = LENGTH_WIDTH[byte]!
      if (width === 0) throw new MsgpackError('byte 0xc1 is not valid MessagePack', pos)
      if (pos + width >= end) throw new MsgpackError('a MessagePack value is cut short', start)
      let length = 0
      for (const last = pos++ + width; pos <= last; pos++) length = length * 256 + bytes[pos]!
      if (byte >= 0xdc) pending += byte >= 0xde ? length * 2 : length
      else pos += byte >= 0xc7 && byte <= 0xc9 ? length + 1 : length
    }
  }
  if (pos > end) throw new MsgpackError('a MessagePack value is cut short', start)
  return pos
}
