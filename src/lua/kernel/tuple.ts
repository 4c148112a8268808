// The tuples of engine/modules/box/tuple-value.ts. Their bytes are known to be a whole array.
import {marksTupleTables, namesOnlyKey, tupleKind, tupleMetatable, tupleMethods} from './known'
import {numberAfter, pushMsgpack} from './msgpack-decode'
import {argumentCount, argumentSlot, argumentTag, cdataBytes, cdataSize, kindOf} from './slots'
import {push, pushCopy, SLOT_BYTES, Tag, tagOf, topOf, userValueSlot} from './slots'
import {find, itemsOf, lastItem, metatableOf, pushTable, setItem, setPair} from './tables'
import {callHost, lua_newuserdatauv, lua_rawgeti, lua_setiuservalue, lua_settop} from './vm'

const NAMES_KEY = 1

/** Pushes a tuple with a layout, and returns where its bytes are to be written. */
export function allocateTuple(L: usize, sizeBytes: usize, layout: usize): usize {
  // On the stack, the layout outlives a finalizer that drops its space.
  push(L, Tag.table, layout)
  const header = lua_newuserdatauv(L, 8 + sizeBytes, 1)
  const userdata = load<usize>(topOf(L) - SLOT_BYTES)
  store<i32>(header, tupleKind)
  store<usize>(header, sizeBytes, 4)
  store<usize>(userdata, tupleMetatable, 12)
  store<usize>(L, topOf(L) - 2 * SLOT_BYTES, 12)
  push(L, Tag.userdata, userdata)
  push(L, Tag.table, layout)
  lua_setiuservalue(L, -2, 1)
  return cdataBytes(userdata)
}

function skip(start: usize, count: u32): usize {
  let pos = start
  for (let pending = count; pending > 0; pending--) {
    const tag: u32 = load<u8>(pos)
    if (tag >= 0x80 && tag < 0xa0) pending += (tag & 15) << (tag < 0x90 ? 1 : 0)
    else if (tag >= 0xa0 && tag < 0xc0) pos += tag & 31
    else if (tag < 0xc4 || tag >= 0xe0) pos += 0
    else if (tag >= 0xdc) {
      pending += (numberAfter(pos, 2 << (tag & 1)) as u32) << (tag >= 0xde ? 1 : 0)
      pos += 2 << (tag & 1)
    } else if (tag >= 0xca && tag <= 0xd3) pos += 1 << (tag & 3)
    else if (tag >= 0xd4 && tag <= 0xd8) pos += 1 + (1 << (tag - 0xd4))
    else {
      const isExtension = tag >= 0xc7 && tag <= 0xc9
      const width: u32 = 1 << (tag - (tag >= 0xd9 ? 0xd9 : isExtension ? 0xc7 : 0xc4))
      pos += width + (numberAfter(pos, width) as u32) + (isExtension ? 1 : 0)
    }
    pos++
  }
  return pos
}

function lengthWidth(tuple: usize): u32 {
  const tag: u32 = load<u8>(cdataBytes(tuple))
  return tag < 0xa0 ? 0 : 2 << (tag & 1)
}

function fieldCount(tuple: usize): u32 {
  const width = lengthWidth(tuple)
  return width == 0 ? load<u8>(cdataBytes(tuple)) & 15 : (numberAfter(cdataBytes(tuple), width) as u32)
}

/** Where a field starts, counted from 1, or 0 if the tuple lacks it. */
function fieldAt(tuple: usize, number: i64): usize {
  if (number < 1 || number > (fieldCount(tuple) as i64)) return 0
  return skip(cdataBytes(tuple) + 1 + lengthWidth(tuple), (number as u32) - 1)
}

function pushField(L: usize, tuple: usize, pos: usize): usize {
  return pushMsgpack(L, pos, cdataBytes(tuple) + cdataSize(tuple), marksTupleTables, 0)
}

/** The first argument if it is a tuple, or 0. */
function self(L: usize): usize {
  if (argumentTag(L, 1) != Tag.userdata) return 0
  const userdata = load<usize>(argumentSlot(L, 1))
  return kindOf(userdata) == tupleKind ? userdata : 0
}

function layoutOf(tuple: usize): usize {
  return tagOf(userValueSlot(tuple)) == Tag.table ? load<usize>(userValueSlot(tuple)) : 0
}

function startOver(L: usize, argCount: i32): i32 {
  lua_settop(L, argCount)
  return callHost(L)
}

export function indexTuple(L: usize): i32 {
  const tuple = self(L)
  const tag = argumentTag(L, 2)
  const key = argumentSlot(L, 2)
  if (tuple == 0 || (tag != Tag.integer && tag != Tag.shortString)) return callHost(L)
  const name = load<usize>(key)
  const number = tag == Tag.integer ? key : layoutOf(tuple) == 0 ? 0 : find(layoutOf(tuple), name)
  const pos = number == 0 ? 0 : fieldAt(tuple, load<i64>(number))
  if (pos != 0 && (tag == Tag.integer || load<u8>(pos) != 0xc0)) {
    return pushField(L, tuple, pos) != 0 ? 1 : startOver(L, 2)
  }
  const method = tag == Tag.integer ? 0 : find(tupleMethods, name)
  if (method != 0) pushCopy(L, method)
  else if (number != 0) push(L, Tag.nil)
  else return callHost(L)
  return 1
}

export function countFields(L: usize): i32 {
  if (self(L) == 0) return callHost(L)
  push(L, Tag.integer, fieldCount(self(L)))
  return 1
}

/** The tag of `names_only`, as `yes` or `no` if the options are ordinary. */
function readNamesOnly(L: usize): i32 {
  if (argumentCount(L) == 1) return Tag.no
  const options = load<usize>(argumentSlot(L, 2))
  if (argumentTag(L, 2) != Tag.table || metatableOf(options) != 0) return Tag.nil
  const option = find(options, namesOnlyKey)
  return option == 0 ? Tag.no : tagOf(option)
}

/** Pushes and returns the list of names in the tuple's layout; 0 if there is none. */
function pushNames(L: usize, tuple: usize): usize {
  if (layoutOf(tuple) == 0) return 0
  pushCopy(L, userValueSlot(tuple))
  lua_rawgeti(L, -1, NAMES_KEY)
  const names = topOf(L) - SLOT_BYTES
  return tagOf(names) == Tag.table ? load<usize>(names) : 0
}

export function tupleToMap(L: usize): i32 {
  const tuple = self(L)
  const namesOnly = readNamesOnly(L)
  if (tuple == 0 || (namesOnly != Tag.yes && namesOnly != Tag.no)) return callHost(L)
  const argCount = argumentCount(L)
  const names = pushNames(L, tuple)
  const nameCount: u32 = names == 0 ? 0 : lastItem(names)
  const count = fieldCount(tuple)
  const map = pushTable(L, count, nameCount, 0)
  let pos = fieldAt(tuple, 1)
  for (let number: u32 = 1; number <= count; number++) {
    const isNamed = number <= nameCount
    if (isNamed) pushCopy(L, itemsOf(names) + (number - 1) * SLOT_BYTES)
    else if (namesOnly == Tag.yes) break
    pos = pushField(L, tuple, pos)
    if (pos == 0) return startOver(L, argCount)
    const value = topOf(L) - SLOT_BYTES
    const tag = tagOf(value)
    const bits = load<u64>(value)
    if (isNamed) setPair(L, map)
    if (namesOnly == Tag.yes) continue
    if (isNamed) push(L, tag, bits)
    setItem(L, map, number)
  }
  return 1
}
