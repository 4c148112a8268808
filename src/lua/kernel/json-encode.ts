// Each `put` writes at `to` in the work area, and returns where it stopped: 0 for a value that the host must write.
import {areaEnd, int64Kind, uint64Kind} from './known'
import {putDouble, putInteger, putUnsigned} from './number-text'
import {isWhole, Shape, shapeOf, sizeOfShape} from './shape'
import {cdataBytes, isEmpty, kindOf, numberAt, SLOT_BYTES, stringBytes, stringLength, Tag, tagOf} from './slots'
import {itemsOf, keyOf, keyTag, lastItem, NODE_BYTES, nodesEnd, nodesOf} from './tables'
import {below, equal, plainBytes} from './words'

const QUOTE = 0x22
const COMMA = 0x2c

let precision = 14

/** Up to eight characters, the first one lowest. */
function putWord(to: usize, word: u64, length: usize = 1): usize {
  store<u64>(to, word)
  return to + length
}

function putEscape(to: usize, byte: u32): usize {
  // b, t, n, f and r, for the bytes from 8 to 13.
  const letter = byte - 8 <= 5 ? (((0x7266006e7462 as u64) >> ((byte - 8) * 8)) as u32) & 0xff : 0
  if (letter != 0) return putWord(to, 0x5c | (letter << 8), 2)
  if (byte >= 0x20 && byte != 0x7f) return putWord(to, 0x5c | (byte << 8), 2)
  const low = byte & 15
  return putWord(putWord(to, 0x3030755c, 4), (0x30 + (byte >> 4)) | ((low + (low < 10 ? 0x30 : 0x57)) << 8), 2)
}

function putString(start: usize, string: usize, tag: i32): usize {
  let to = putWord(start, QUOTE)
  let pos = stringBytes(string)
  const end = pos + stringLength(string, tag)
  // The zero that ends every string stops the last word.
  while (to <= areaEnd) {
    const word = load<u64>(pos)
    const plain = plainBytes(
      below(word, 0x20) | equal(word, QUOTE) | equal(word, 0x5c) | equal(word, 0x2f) | equal(word, 0x7f),
    )
    to = putWord(to, word, plain)
    pos += plain
    if (pos == end) return putWord(to, QUOTE)
    if (plain < 8) to = putEscape(to, load<u8>(pos++))
  }
  return 0
}

function putNumber(to: usize, value: f64): usize {
  if (isWhole(value)) return putInteger(to, value as i64)
  return abs(value) < 9007199254740992 ? putDouble(to, value, precision) : 0
}

function putNumberKey(to: usize, key: i64): usize {
  return putWord(putInteger(putWord(to, QUOTE), key), QUOTE)
}

/** Each member is followed by a comma, and the closing bracket takes the place of the last. */
function putMember(start: usize, slot: usize, depthLeft: i32): usize {
  const to = putValue(start, slot, depthLeft)
  return to == 0 ? 0 : putWord(to, COMMA)
}

function putArray(start: usize, table: usize, length: u32, depthLeft: i32): usize {
  let to = putWord(start, 0x5b)
  for (let item = itemsOf(table), end = item + length * SLOT_BYTES; item < end; item += SLOT_BYTES) {
    to = putMember(to, item, depthLeft)
    if (to == 0) return 0
  }
  return putWord(length > 0 ? to - 1 : to, 0x5d)
}

function putObject(start: usize, table: usize, size: u32, depthLeft: i32): usize {
  let to = putWord(start, 0x7b)
  for (let at: u32 = 0, length = lastItem(table); at < length; at++) {
    const item = itemsOf(table) + at * SLOT_BYTES
    if (isEmpty(item)) continue
    to = putMember(putWord(putNumberKey(to, at + 1), 0x3a), item, depthLeft)
    if (to == 0) return 0
  }
  for (let node = nodesOf(table), end = nodesEnd(table); node < end; node += NODE_BYTES) {
    if (isEmpty(node)) continue
    if (keyTag(node) == Tag.integer) to = putNumberKey(to, load<i64>(keyOf(node)))
    else to = putString(to, load<usize>(keyOf(node)), keyTag(node))
    if (to != 0) to = putMember(putWord(to, 0x3a), node, depthLeft)
    if (to == 0) return 0
  }
  return putWord(size > 0 ? to - 1 : to, 0x7d)
}

function putValue(to: usize, slot: usize, depthLeft: i32): usize {
  if (to > areaEnd) return 0
  const tag = tagOf(slot)
  const object = load<usize>(slot)
  if (tag == Tag.shortString || tag == Tag.longString) return putString(to, object, tag)
  if (tag == Tag.integer || tag == Tag.double) return putNumber(to, numberAt(slot, tag))
  if (tag == Tag.yes) return putWord(to, 0x65757274, 4)
  if (tag == Tag.no) return putWord(to, 0x65736c6166, 5)
  if (tag == Tag.lightUserdata) return putWord(to, 0x6c6c756e, 4)
  if (tag == Tag.userdata) {
    if (kindOf(object) == int64Kind) return putInteger(to, load<i64>(cdataBytes(object)))
    return kindOf(object) == uint64Kind ? putUnsigned(to, load<u64>(cdataBytes(object))) : 0
  }
  if (tag != Tag.table || depthLeft <= 0) return 0
  const shape = shapeOf(object)
  if (shape == Shape.unusual) return 0
  const end =
    shape == Shape.array
      ? putArray(to, object, sizeOfShape, depthLeft - 1)
      : putObject(to, object, sizeOfShape, depthLeft - 1)
  return end > areaEnd ? 0 : end
}

export function putJson(to: usize, slot: usize, depthLeft: i32, digits: i32): usize {
  precision = digits
  return putValue(to, slot, depthLeft)
}
