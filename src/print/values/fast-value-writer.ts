import {dataViewOf} from '../../msgpack/data-view.js'
import {putDouble} from '../text/double-text.js'
import {putDigits} from '../text/put-text.js'
import {putPlainString} from '../text/quoting.js'
import {NUMBER_ROOM_BYTES, type TextBuffer} from '../text/text-buffer.js'
import {hasPlainKeys} from './map-keys.js'

const OPEN_BRACKET = 0x5b
const OPEN_BRACE = 0x7b
/** A closing bracket or brace has a code this much above the opening one. */
const CLOSING_DISTANCE = 2
/** A sign and a space after it, first byte lowest. */
const COMMA = 0x202c
const COLON = 0x203a
/** Enough for the longest string that is taken, and for closing every container after it. */
const STEP_ROOM_BYTES = 256 + NUMBER_ROOM_BYTES + 16

/** For each open container: its opening sign, and how many values of the one around it are left. */
const stack = new Int32Array(2 * 8)

/**
 * Writes a value made only of what most tuples hold, in one loop: short arrays, maps with plain keys, 32-bit unsigned
 * integers, finite doubles and short strings that need no escapes. JSON, YAML and the default line agree on those, up
 * to the quote and the space after a sign. Returns where the value ends, or -1, having written nothing, for any other.
 */
export function writeValueFast(
  out: TextBuffer,
  bytes: Buffer,
  start: number,
  quote: number,
  signBytes: number,
): number {
  const source = dataViewOf(bytes)
  const words = out.room(STEP_ROOM_BYTES)
  const lastStart = out.bytes.length - STEP_ROOM_BYTES
  let to = out.pos
  let pos = start
  let depth = 0
  let left = 1
  for (;;) {
    if (to > lastStart) return -1
    const tag = source.getUint8(pos++)
    if (tag < 0x80) to = putDigits(words, to, tag)
    else if (tag < 0xa0) {
      const isMap = tag < 0x90
      const size = tag & 0x0f
      if (depth === stack.length || (isMap && !hasPlainKeys(bytes, pos, size))) return -1
      words.setUint8(to++, (stack[depth++] = isMap ? OPEN_BRACE : OPEN_BRACKET))
      stack[depth++] = left
      left = isMap ? size * 2 : size
      if (left > 0) continue
      left = 1
    } else if (tag < 0xc0 || tag === 0xd9) {
      const length = tag < 0xc0 ? tag & 0x1f : source.getUint8(pos++)
      to = putPlainString(words, to, quote, source, pos, (pos += length))
      if (to < 0) return -1
    } else if (tag === 0xcb) {
      const value = source.getFloat64(pos)
      if (!Number.isFinite(value)) return -1
      to = putDouble(words, to, value)
      pos += 8
    } else if (tag >= 0xcc && tag <= 0xce) {
      to = putDigits(
        words,
        to,
        tag === 0xce ? source.getUint32(pos) : tag === 0xcd ? source.getUint16(pos) : source.getUint8(pos),
      )
      pos += 1 << (tag - 0xcc)
    } else return -1

    while (--left === 0) {
      if (depth === 0) {
        out.pos = to
        return pos
      }
      left = stack[--depth]!
      words.setUint8(to++, stack[--depth]! + CLOSING_DISTANCE)
    }
    words.setUint16(to, stack[depth - 2] === OPEN_BRACE && left & 1 ? COLON : COMMA, true)
    to += signBytes
  }
}
