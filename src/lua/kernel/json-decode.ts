// Each `push` returns where the value ends: 0, with anything left on the stack, if the host must start over.
// The text is a Lua string, so a zero ends it.
import {pushNumberText} from './host'
import {area, areaEnd, arrayMetatable, mapMetatable} from './known'
import {powerOfTen} from './number-text'
import {push, pushNumber, putBytes, reserve, Tag} from './slots'
import {pushTable, setItem, setPair} from './tables'
import {lua_pushlstring} from './vm'
import {below, equal, plainBytes} from './words'

const QUOTE = 0x22
const BACKSLASH = 0x5c
const COMMA = 0x2c

function skipBlanks(start: usize): usize {
  let pos = start
  for (let byte = load<u8>(pos); byte == 0x20 || byte == 0x0a || byte == 0x09 || byte == 0x0d;) byte = load<u8>(++pos)
  return pos
}

/** Stops at a quote, a backslash or a zero. */
function skipPlain(start: usize): usize {
  let pos = start
  for (let plain: usize = 8; plain == 8; pos += plain) {
    const word = load<u64>(pos)
    plain = plainBytes(below(word, 1) | equal(word, QUOTE) | equal(word, BACKSLASH))
  }
  return pos
}

/** The code of the "\uXXXX" at `pos`, or -1. */
function unitAt(pos: usize): i32 {
  if (load<u16>(pos) != 0x755c) return -1
  let unit = 0
  for (let at = pos + 2; at < pos + 6; at++) {
    const byte: u32 = load<u8>(at)
    if (byte - 0x30 > 9 && (byte | 0x20) - 0x61 > 5) return -1
    unit = (unit << 4) + (byte & 15) + (byte > 0x39 ? 9 : 0)
  }
  return unit
}

function putUtf8(to: usize, code: i32): usize {
  const trailing = code < 0x80 ? 0 : code < 0x800 ? 1 : code < 0x10000 ? 2 : 3
  store<u8>(to, trailing == 0 ? code : (0xff80 >> trailing) | (code >> (6 * trailing)))
  for (let at = 1; at <= trailing; at++) store<u8>(to + at, 0x80 | ((code >> (6 * (trailing - at))) & 0x3f))
  return to + 1 + trailing
}

/** What the character after a backslash stands for, or -1. */
function unescape(byte: i32): i32 {
  if (byte == QUOTE || byte == BACKSLASH || byte == 0x2f) return byte
  return byte == 0x6e ? 10 : byte == 0x74 ? 9 : byte == 0x72 ? 13 : byte == 0x62 ? 8 : byte == 0x66 ? 12 : -1
}

function pushEscapedString(L: usize, start: usize): usize {
  let to = area
  let pos = start
  while (load<u8>(pos) != QUOTE) {
    const length = skipPlain(pos) - pos
    if (to + length > areaEnd || load<u8>(pos + length) == 0) return 0
    to = putBytes(to, pos, length)
    pos += length
    if (load<u8>(pos) == QUOTE) break
    const isUnit = load<u8>(pos, 1) == 0x75
    let code = isUnit ? unitAt(pos) : unescape(load<u8>(pos, 1))
    pos += isUnit ? 6 : 2
    if (code >> 10 == 0x36 && unitAt(pos) >> 10 == 0x37) {
      code = 0x10000 + ((code & 0x3ff) << 10) + (unitAt(pos) & 0x3ff)
      pos += 6
    } else if (code < 0 || code >> 11 == 0x1b) return 0
    to = putUtf8(to, code)
  }
  lua_pushlstring(L, area, to - area)
  return pos + 1
}

function pushString(L: usize, start: usize): usize {
  const end = skipPlain(start)
  if (load<u8>(end) != QUOTE) return pushEscapedString(L, start)
  lua_pushlstring(L, start, end - start)
  return end + 1
}

function isDigit(pos: usize): bool {
  return (load<u8>(pos) as u32) - 0x30 <= 9
}

/** Steps over "e+12", if that is there. */
function skipExponent(start: usize): usize {
  if ((load<u8>(start) | 0x20) != 0x65) return start
  let pos = load<u8>(start, 1) == 0x2b || load<u8>(start, 1) == 0x2d ? start + 2 : start + 1
  if (!isDigit(pos)) return start
  while (isDigit(pos)) pos++
  return pos
}

function pushNumeral(L: usize, start: usize): usize {
  const isNegative = load<u8>(start) == 0x2d
  let pos = isNegative ? start + 1 : start
  if (!isDigit(pos) || (load<u8>(pos) == 0x30 && isDigit(pos + 1))) return 0
  let digits: i64 = 0
  while (isDigit(pos)) digits = digits * 10 + (load<u8>(pos++) & 15)
  const point = pos
  if (load<u8>(point) == 0x2e) for (pos++; isDigit(pos);) digits = digits * 10 + (load<u8>(pos++) & 15)
  const end = skipExponent(pos)
  const isExact = end == point ? end - start < 15 : end == pos && end - start < 20 && digits < 0x20000000000000
  if (!isExact || (isNegative && digits == 0)) pushNumberText(L, start, end)
  else if (end == point) push(L, Tag.integer, isNegative ? -digits : digits)
  // Both numbers are exact, so their quotient is the nearest double.
  else pushNumber(L, ((isNegative ? -digits : digits) as f64) / powerOfTen((end - point - 1) as i32))
  return end
}

function pushArray(L: usize, start: usize, marks: bool, depthLeft: i32): usize {
  const table = pushTable(L, 0, 0, marks ? arrayMetatable : 0)
  let pos = skipBlanks(start)
  if (load<u8>(pos) == 0x5d) return pos + 1
  for (let position: u32 = 1; ; position++) {
    pos = pushValue(L, pos, marks, depthLeft)
    if (pos == 0) return 0
    setItem(L, table, position)
    pos = skipBlanks(pos)
    if (load<u8>(pos++) != COMMA) break
  }
  return load<u8>(pos - 1) == 0x5d ? pos : 0
}

function pushObject(L: usize, start: usize, marks: bool, depthLeft: i32): usize {
  let pos = skipBlanks(start)
  const isEmpty = load<u8>(pos) == 0x7d
  // From two nodes on it must grow key by key, since the order of `pairs` depends on that.
  const table = pushTable(L, 0, isEmpty ? 0 : 2, marks ? mapMetatable : 0)
  if (isEmpty) return pos + 1
  do {
    pos = skipBlanks(pos)
    pos = load<u8>(pos) == QUOTE ? pushString(L, pos + 1) : 0
    if (pos == 0) return 0
    pos = skipBlanks(pos)
    pos = load<u8>(pos) == 0x3a ? pushValue(L, pos + 1, marks, depthLeft) : 0
    if (pos == 0) return 0
    setPair(L, table)
    pos = skipBlanks(pos)
  } while (load<u8>(pos++) == COMMA)
  return load<u8>(pos - 1) == 0x7d ? pos : 0
}

function pushValue(L: usize, start: usize, marks: bool, depthLeft: i32): usize {
  const pos = skipBlanks(start)
  const first = load<u8>(pos)
  if (first == QUOTE) return pushString(L, pos + 1)
  if (first == 0x5b || first == 0x7b) {
    if (depthLeft <= 0 || !reserve(L)) return 0
    return first == 0x5b ? pushArray(L, pos + 1, marks, depthLeft - 1) : pushObject(L, pos + 1, marks, depthLeft - 1)
  }
  // "true", "null" and "false".
  const word = load<u32>(pos)
  if (word == 0x65757274) push(L, Tag.yes)
  else if (word == 0x6c6c756e) push(L, Tag.lightUserdata)
  else if (word == 0x736c6166 && load<u8>(pos, 4) == 0x65) push(L, Tag.no)
  else return pushNumeral(L, pos)
  return pos + (first == 0x66 ? 5 : 4)
}

/** `marks` is `decode_save_metatables`. */
export function pushJson(L: usize, start: usize, end: usize, marks: bool, depthLeft: i32): bool {
  const pos = pushValue(L, start, marks, depthLeft)
  return pos != 0 && skipBlanks(pos) == end
}
