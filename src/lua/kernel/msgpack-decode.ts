// Each `push` returns where the value ends: 0, with anything left on the stack, if the host must start over.
import {pushRareValue} from './host'
import {arrayMetatable, mapMetatable} from './known'
import {push, pushNumber, reserve, Tag} from './slots'
import {pushTable, setItem, setPair} from './tables'
import {lua_pushlstring} from './vm'

/** Each level takes native stack. */
const MAX_DEPTH = 64
const FIRST_CDATA_INTEGER: i64 = 100000000000000

/** The big-endian number of `width` bytes that follows the tag at `pos`. */
export function numberAfter(pos: usize, width: u32): u64 {
  return bswap<u64>(load<u64>(pos, 1)) >> (64 - width * 8)
}

function pushString(L: usize, start: usize, length: usize, limit: usize): usize {
  if (start > limit || length > limit - start) return 0
  lua_pushlstring(L, start, length)
  return start + length
}

function pushArray(L: usize, start: usize, length: u32, limit: usize, marks: bool, depth: i32): usize {
  if (start > limit || length > limit - start || depth > MAX_DEPTH || !reserve(L)) return 0
  const table = pushTable(L, length, 0, marks ? arrayMetatable : 0)
  let pos = start
  for (let position: u32 = 1; position <= length; position++) {
    pos = pushMsgpack(L, pos, limit, marks, depth)
    if (pos == 0) return 0
    setItem(L, table, position)
  }
  return pos
}

function pushMap(L: usize, start: usize, size: u32, limit: usize, marks: bool, depth: i32): usize {
  if (start > limit || size > limit - start || depth > MAX_DEPTH || !reserve(L)) return 0
  const table = pushTable(L, 0, size, marks ? mapMetatable : 0)
  let pos = start
  for (let left = size; left > 0; left--) {
    pos = pushMsgpack(L, pos, limit, marks, depth)
    if (pos != 0) pos = pushMsgpack(L, pos, limit, marks, depth)
    if (pos == 0) return 0
    setPair(L, table)
  }
  return pos
}

/** For the tags from 0xca to 0xd3. */
function pushWideNumber(L: usize, pos: usize, tag: u32, limit: usize): usize {
  const width: u32 = 1 << (tag & 3)
  if (width >= limit - pos) return 0
  const bits = numberAfter(pos, width)
  if (tag <= 0xcb) {
    const value = tag == 0xca ? (reinterpret<f32>(bits as u32) as f64) : reinterpret<f64>(bits)
    if (!isFinite(value)) return 0
    pushNumber(L, value)
  } else {
    const unused: i64 = tag >= 0xd0 ? 64 - width * 8 : 0
    const value = ((bits as i64) << unused) >> unused
    const least: i64 = tag >= 0xd0 ? 1 - FIRST_CDATA_INTEGER : 0
    if (value < least || value >= FIRST_CDATA_INTEGER) return pushRareValue(L, pos, limit)
    push(L, Tag.integer, value)
  }
  return pos + 1 + width
}

/** `marks` is `decode_save_metatables`. */
export function pushMsgpack(L: usize, pos: usize, limit: usize, marks: bool, depth: i32): usize {
  if (pos >= limit) return 0
  const tag: u32 = load<u8>(pos)
  if (tag < 0x80 || tag >= 0xe0) push(L, Tag.integer, load<i8>(pos) as i64)
  else if (tag < 0x90) return pushMap(L, pos + 1, tag & 15, limit, marks, depth + 1)
  else if (tag < 0xa0) return pushArray(L, pos + 1, tag & 15, limit, marks, depth + 1)
  else if (tag < 0xc0) return pushString(L, pos + 1, tag & 31, limit)
  else if (tag >= 0xca && tag <= 0xd3) return pushWideNumber(L, pos, tag, limit)
  else if (tag == 0xc0) push(L, Tag.lightUserdata)
  else if (tag == 0xc2 || tag == 0xc3) push(L, tag == 0xc3 ? Tag.yes : Tag.no)
  else if (tag >= 0xdc) {
    const width: u32 = 2 << (tag & 1)
    const size = numberAfter(pos, width) as u32
    if (tag >= 0xde) return pushMap(L, pos + 1 + width, size, limit, marks, depth + 1)
    return pushArray(L, pos + 1 + width, size, limit, marks, depth + 1)
  } else if (tag >= 0xd9 || (tag >= 0xc4 && tag <= 0xc6)) {
    const width: u32 = 1 << (tag - (tag >= 0xd9 ? 0xd9 : 0xc4))
    return pushString(L, pos + 1 + width, numberAfter(pos, width) as usize, limit)
  } else return pushRareValue(L, pos, limit)
  return pos + 1
}
