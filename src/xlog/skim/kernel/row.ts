import {numberAt, skipValue} from './values'

const enum Key {
  Type = 0,
  ReplicaId = 2,
  Lsn = 3,
  Timestamp = 4,
  GroupId = 7,
  Tsn = 8,
  Flags = 9,
  SpaceId = 0x10,
  IndexBase = 0x15,
  Key = 0x20,
  Tuple = 0x21,
  Operations = 0x28,
}

const MAX_BODY_KEYS: u32 = 5

// What `readRow` found.
export let replicaId: u32 = 0
export let lsn: u64 = 0
export let tsn: u64 = 0
export let timestamp: f64 = 0
export let bodyStart: usize = 0
/** Rows of one shape differ only in their LSNs, times, keys, tuples and operations. It is never 0. */
export let shape: u64 = 0
/** Where the value of each key of the body starts. */
export const VALUE_STARTS = memory.data(4 * MAX_BODY_KEYS, 4)

/** Decodes a row that has only the usual keys, and returns where it ends; 0 for any other, well-formed or not. */
export function readRow(start: usize, limit: usize): usize {
  const bodyAt = inline.always(readHeader(start))
  if (bodyAt == 0) return 0
  bodyStart = bodyAt
  const size: u32 = load<u8>(bodyAt) - 0x80
  if (size - 1 >= MAX_BODY_KEYS) return 0
  let pos = bodyAt + 1
  let keys: u32 = 0
  let spaceId: u64 = 0
  for (let index: u32 = 0; index < size; index++) {
    const key: u32 = load<u8>(pos++)
    const tag: u32 = load<u8>(pos)
    store<usize>(VALUE_STARTS + index * 4, pos)
    if (key == Key.SpaceId && tag == 0xcd) {
      spaceId = bswap<u16>(load<u16>(pos, 1))
      pos += 3
      keys = keys * 8 + 1
    } else if (key == Key.SpaceId) {
      const width = tag < 0x80 ? 0 : 1 << (tag - 0xcc)
      if (tag >= 0x80 && tag - 0xcc > 2) return 0
      spaceId = width == 0 ? tag : numberAt(pos + 1, width)
      pos += 1 + width
      keys = keys * 8 + 1
    } else if (key == Key.IndexBase) {
      if (tag > 1) return 0
      pos++
      keys = keys * 8 + 2 + tag
    } else {
      if (key != Key.Tuple && key != Key.Key && key != Key.Operations) return 0
      if ((tag & 0xf0) != 0x90 && tag != 0xdc) return 0
      pos = inline.always(skipValue(pos, limit))
      if (pos == 0) return 0
      keys = keys * 8 + (key == Key.Operations ? 6 : 4 + (key & 1))
    }
  }
  shape |= (spaceId << 32) | (keys << 16)
  return pos <= limit ? pos : 0
}

/** It may read past the row's limit, which the body then shows. */
function readHeader(start: usize): usize {
  const size: u32 = load<u8>(start) - 0x80
  if (size > 15) return 0
  let pos = start + 1
  let type: u64 = 0
  let replica: u64 = 0
  let group: u64 = 0
  let flags: u64 = 0
  let number: u64 = 0
  let distance: u64 = 0
  let hasTsn: u64 = 0
  let time: f64 = 0
  let left = size
  // Nearly every header starts with a type, a replica and an LSN of 32 bits.
  if (size >= 3 && (load<u64>(pos) & 0xffff80ff80ff) == 0xce0300020000) {
    type = load<u8>(pos, 1)
    replica = load<u8>(pos, 3)
    number = bswap<u32>(load<u32>(pos, 6))
    pos += 10
    left -= 3
  }
  for (; left > 0; left--) {
    const key: u32 = load<u8>(pos)
    const tag: u32 = load<u8>(pos, 1)
    pos += 2
    if (key == Key.Timestamp) {
      time = reinterpret<f64>(numberAt(pos, 8))
      if (tag != 0xcb || !(time >= 1 && time < 4294967296.0)) return 0
      pos += 8
      continue
    }
    let value: u64 = tag
    if (tag >= 0x80) {
      if (tag - 0xcc > 3) return 0
      value = numberAt(pos, 1 << (tag - 0xcc))
      pos += 1 << (tag - 0xcc)
    }
    if (key == Key.Type) type = value
    else if (key == Key.Lsn) number = value
    else if (key == Key.ReplicaId) replica = value
    else if (key == Key.Tsn) {
      distance = value
      hasTsn = 1
    } else if (key == Key.Flags) flags = value
    else if (key == Key.GroupId) group = value
    else return 0
  }
  if ((type >> 4) | (replica >> 5) | (flags >> 3) | (group >> 1) | (number >> 53) || distance > number) return 0
  replicaId = replica as u32
  lsn = number
  tsn = number - distance
  timestamp = time
  const marks = hasTsn | (distance > 0 ? 2 : 0) | (time > 0 ? 4 : 0)
  shape = type | (replica << 4) | (flags << 9) | (group << 12) | (marks << 13)
  return pos
}
