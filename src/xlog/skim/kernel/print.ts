import {putDouble, putMicrosecondTime} from './double'
import {putValue} from './host'
import {bodyStart, lsn, timestamp, tsn, VALUE_STARTS} from './row'
import {Hole, MAX_INPUT_BYTES, TEMPLATE_BYTES} from './terms'
import {prepareDigits, putBytes, putDigits, putPlainString} from './text'
import {numberAt, sizeOf, skipValue} from './values'

/** No row is begun, and no text of the host's ends, past this much output. */
const FULL_BYTES = 131072
/** What the rest of a row can add: no byte of MessagePack becomes more than eight of text. */
export const OUTPUT = memory.data(FULL_BYTES + 8 * MAX_INPUT_BYTES + TEMPLATE_BYTES, 16)
export const OUTPUT_FULL = OUTPUT + FULL_BYTES

const MAX_DEPTH = 16
const MAX_KEYS: u32 = 32
const KEY_HASHES = memory.data(MAX_DEPTH * MAX_KEYS * 8, 8)

let quote: u8 = 0
/** 2 if a comma or a colon has a space after it, or else 1. */
let signBytes: usize = 0
/** Where the value that was put last ends in the input. */
let next: usize = 0

export function setNotation(quoteByte: u8, isSpaced: bool): void {
  if (quote == 0) prepareDigits()
  quote = quoteByte
  signBytes = isSpaced ? 2 : 1
}

/** Whether a map's key is a short string that is not like a tag, and surely unlike the `index` keys before it. */
function isPlainKey(pos: usize, index: u32, depth: i32): bool {
  const length: u32 = load<u8>(pos) - 0xa0
  if (length - 1 >= 31 || load<u8>(pos, 1) == 0x24) return false
  const hash =
    length < 8 ? load<u64>(pos) << (56 - length * 8) : load<u64>(pos) ^ rotl<u64>(load<u64>(pos + length - 7), 29)
  const hashes = KEY_HASHES + depth * MAX_KEYS * 8
  for (let earlier: u32 = 0; earlier < index; earlier++) if (load<u64>(hashes + earlier * 8) == hash) return false
  store<u64>(hashes + index * 8, hash)
  return true
}

function putContainer(start: usize, pos: usize, size: u32, isMap: bool, depth: i32): usize {
  if (depth == MAX_DEPTH || (isMap && size > MAX_KEYS)) return 0
  store<u8>(start, isMap ? 0x7b : 0x5b)
  let to = start + 1
  next = pos
  for (let index: u32 = 0; index < size; index++) {
    if (isMap) {
      const key = next
      if (!isPlainKey(key, index, depth)) return 0
      next += sizeOf(load<u8>(key))
      to = putPlainString(to, quote, key + 1, next)
      if (to == 0) return 0
      store<u16>(to, 0x203a)
      to += signBytes
    }
    to = putAny(to, next, depth + 1)
    if (to == 0) return 0
    store<u16>(to, 0x202c)
    to += signBytes
  }
  if (size > 0) to -= signBytes
  store<u8>(to, isMap ? 0x7d : 0x5d)
  return to + 1
}

function putSigned(to: usize, value: i64): usize {
  store<u8>(to, 0x2d)
  return value < 0 ? putDigits(to + 1, -value) : putDigits(to, value)
}

/** Puts a value that JSON, YAML and the default line agree on; 0 for any other. */
function putCommon(to: usize, pos: usize, depth: i32): usize {
  const tag: u32 = load<u8>(pos)
  const size = sizeOf(tag)
  next = pos + size
  if (tag < 0x80) return putDigits(to, tag)
  if (tag < 0xa0) return putContainer(to, pos + 1, tag & 0x0f, tag < 0x90, depth)
  if (tag < 0xc0) return putPlainString(to, quote, pos + 1, next)
  if (tag - 0xcc < 4) return putDigits(to, numberAt(pos + 1, size - 1))
  if (tag == 0xcb || tag == 0xca) {
    const bits = numberAt(pos + 1, size - 1)
    const value = tag == 0xcb ? reinterpret<f64>(bits) : (reinterpret<f32>(bits as u32) as f64)
    return putDouble(to, value)
  }
  if (tag <= 0xc3) {
    // "null", "false" and "true".
    store<u64>(to, tag == 0xc0 ? 0x6c6c756e : tag == 0xc2 ? 0x65736c6166 : 0x65757274)
    return to + (tag == 0xc2 ? 5 : 4)
  }
  if (tag >= 0xe0) return putSigned(to, tag as i8)
  if (tag - 0xd0 < 4) return putSigned(to, bswap<i64>(load<i64>(pos, 1)) >> (72 - size * 8))
  if (tag == 0xd9 || tag == 0xda) {
    const start = pos + tag - 0xd7
    next = start + (numberAt(pos + 1, tag - 0xd8) as usize)
    return putPlainString(to, quote, start, next)
  }
  return tag == 0xdc || tag == 0xde ? putContainer(to, pos + 3, numberAt(pos + 1, 2) as u32, tag == 0xde, depth) : 0
}

/** Returns 0 if the host could not put it either. */
function putAny(to: usize, pos: usize, depth: i32): usize {
  const end = inline.always(putCommon(to, pos, depth))
  if (end != 0) return end
  next = skipValue(pos, usize.MAX_VALUE)
  return putValue(to, OUTPUT_FULL, pos, depth)
}

/** Puts the row that was read last, or returns 0. */
export function putRow(start: usize, template: usize, rowEnd: usize): usize {
  let to = start
  for (let piece = template; to != 0; piece += 4 + load<u16>(piece, 2)) {
    to = putBytes(to, piece + 4, load<u16>(piece, 2))
    const hole: i32 = load<u16>(piece)
    if (hole >= Hole.FirstValue) to = putAny(to, load<usize>(VALUE_STARTS + (hole - Hole.FirstValue) * 4), 0)
    else if (hole == Hole.End) break
    else if (hole == Hole.Time) to = putDouble(to, timestamp)
    else if (hole == Hole.MicrosecondTime) to = putMicrosecondTime(to, timestamp)
    else to = putDigits(to, hole == Hole.Lsn ? lsn : hole == Hole.Tsn ? tsn : rowEnd - bodyStart)
  }
  return to
}
