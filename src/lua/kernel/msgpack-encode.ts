// Each `put` writes at `to` in the work area, and returns where it stopped: 0 for a value that the host must write.
import {areaEnd, int64Kind, tupleKind, uint64Kind} from './known'
import {isWhole, Shape, shapeOf, sizeOfShape} from './shape'
import {cdataBytes, cdataSize, isEmpty, kindOf, numberAt, putBytes} from './slots'
import {SLOT_BYTES, stringBytes, stringLength, Tag, tagOf} from './slots'
import {itemsOf, keyOf, keyTag, lastItem, NODE_BYTES, nodesEnd, nodesOf} from './tables'

function putTagged(to: usize, tag: u32, value: u64, width: u32): usize {
  store<u8>(to, tag)
  store<u64>(to, bswap<u64>(value << (64 - width * 8)), 1)
  return to + 1 + width
}

function putByte(to: usize, byte: u32): usize {
  store<u8>(to, byte)
  return to + 1
}

function putUnsigned(to: usize, value: u64): usize {
  if (value < 0x80) return putByte(to, value as u32)
  const size: u32 = value < 0x100 ? 0 : value < 0x10000 ? 1 : value < 0x100000000 ? 2 : 3
  return putTagged(to, 0xcc + size, value, 1 << size)
}

function putInteger(to: usize, value: i64): usize {
  if (value >= 0) return putUnsigned(to, value)
  if (value >= -0x20) return putByte(to, value as u32)
  const size: u32 = value >= -0x80 ? 0 : value >= -0x8000 ? 1 : value >= -0x80000000 ? 2 : 3
  return putTagged(to, 0xd0 + size, value, 1 << size)
}

function putNumber(to: usize, value: f64): usize {
  if (isWhole(value)) return putInteger(to, value as i64)
  return abs(value) < 9007199254740992 ? putTagged(to, 0xcb, reinterpret<u64>(value), 8) : 0
}

/** `tag` is that of the 16-bit form, which the 32-bit one follows. */
function putLongLength(to: usize, tag: u32, length: u32): usize {
  return length < 0x10000 ? putTagged(to, tag, length, 2) : putTagged(to, tag + 1, length, 4)
}

function putString(to: usize, start: usize, length: u32): usize {
  if (length > areaEnd - to) return 0
  if (length < 32) return putBytes(putByte(to, 0xa0 | length), start, length)
  return putBytes(length < 0x100 ? putTagged(to, 0xd9, length, 1) : putLongLength(to, 0xda, length), start, length)
}

function putCdata(to: usize, userdata: usize): usize {
  const bytes = cdataBytes(userdata)
  if (kindOf(userdata) == int64Kind) return putInteger(to, load<i64>(bytes))
  if (kindOf(userdata) == uint64Kind) return putUnsigned(to, load<u64>(bytes))
  const fits = kindOf(userdata) == tupleKind && cdataSize(userdata) <= areaEnd - to
  return fits ? putBytes(to, bytes, cdataSize(userdata)) : 0
}

function putArray(start: usize, table: usize, length: u32, depthLeft: i32): usize {
  let to = length < 16 ? putByte(start, 0x90 | length) : putLongLength(start, 0xdc, length)
  for (let item = itemsOf(table), end = item + length * SLOT_BYTES; item < end && to != 0; item += SLOT_BYTES) {
    to = putMsgpack(to, item, tagOf(item), depthLeft)
  }
  return to
}

function putMap(start: usize, table: usize, size: u32, depthLeft: i32): usize {
  let to = size < 16 ? putByte(start, 0x80 | size) : putLongLength(start, 0xde, size)
  for (let at: u32 = 0, length = lastItem(table); at < length && to != 0; at++) {
    const item = itemsOf(table) + at * SLOT_BYTES
    if (!isEmpty(item)) to = putMsgpack(putUnsigned(to, at + 1), item, tagOf(item), depthLeft)
  }
  for (let node = nodesOf(table), end = nodesEnd(table); node < end && to != 0; node += NODE_BYTES) {
    if (isEmpty(node)) continue
    to = putMsgpack(to, keyOf(node), keyTag(node), 0)
    if (to != 0) to = putMsgpack(to, node, tagOf(node), depthLeft)
  }
  return to
}

export function putMsgpack(to: usize, value: usize, tag: i32, depthLeft: i32): usize {
  if (to > areaEnd) return 0
  if (tag == Tag.shortString || tag == Tag.longString) {
    return putString(to, stringBytes(load<usize>(value)), stringLength(load<usize>(value), tag) as u32)
  }
  if (tag == Tag.integer || tag == Tag.double) return putNumber(to, numberAt(value, tag))
  if (tag == Tag.yes || tag == Tag.no) return putByte(to, tag == Tag.yes ? 0xc3 : 0xc2)
  if (tag == Tag.lightUserdata) return putByte(to, 0xc0)
  if (tag == Tag.userdata) return putCdata(to, load<usize>(value))
  if (tag != Tag.table || depthLeft <= 0) return 0
  const table = load<usize>(value)
  const shape = shapeOf(table)
  if (shape == Shape.array) return putArray(to, table, sizeOfShape, depthLeft - 1)
  return shape == Shape.map ? putMap(to, table, sizeOfShape, depthLeft - 1) : 0
}
