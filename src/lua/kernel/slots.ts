// Lua's stack and scalars, by the offsets of ../layout.ts. Any call into the VM may move the stack.
import {lua_checkstack} from './vm'

export const enum Tag {
  nil = 0,
  no = 1,
  yes = 17,
  lightUserdata = 2,
  integer = 3,
  double = 19,
  shortString = 68,
  longString = 84,
  table = 69,
  userdata = 71,
}

export const SLOT_BYTES: usize = 16
/** A tag that no value has. */
const NO_ARGUMENT = -1

export function tagOf(slot: usize): i32 {
  return load<u8>(slot, 8)
}

export function isEmpty(slot: usize): bool {
  return (tagOf(slot) & 15) == Tag.nil
}

export function isString(tag: i32): bool {
  return tag == Tag.shortString || tag == Tag.longString
}

export function topOf(L: usize): usize {
  return load<usize>(L, 12)
}

export function argumentSlot(L: usize, index: i32): usize {
  return load<usize>(load<usize>(L, 20)) + index * SLOT_BYTES
}

export function argumentCount(L: usize): i32 {
  return ((topOf(L) - argumentSlot(L, 1)) / SLOT_BYTES) as i32
}

export function argumentTag(L: usize, index: i32): i32 {
  const slot = argumentSlot(L, index)
  return slot < topOf(L) ? tagOf(slot) : NO_ARGUMENT
}

/** Makes room for what one level of a nested value needs. */
export function reserve(L: usize): bool {
  return topOf(L) + 8 * SLOT_BYTES <= load<usize>(load<usize>(L, 20), 4) || lua_checkstack(L, 8)
}

export function push(L: usize, tag: i32, bits: u64 = 0): void {
  const slot = topOf(L)
  store<u64>(slot, bits)
  store<u8>(slot, tag, 8)
  store<usize>(L, slot + SLOT_BYTES, 12)
}

export function pushCopy(L: usize, slot: usize): void {
  push(L, tagOf(slot), load<u64>(slot))
}

export function pop(L: usize, count: usize): void {
  store<usize>(L, topOf(L) - count * SLOT_BYTES, 12)
}

/** As `setNumber` in ../slots.ts. */
export function pushNumber(L: usize, value: f64): void {
  const whole = value as i64
  const isSafe = reinterpret<u64>(whole as f64) == reinterpret<u64>(value) && abs(value) < 9007199254740992
  push(L, isSafe ? Tag.integer : Tag.double, isSafe ? (whole as u64) : reinterpret<u64>(value))
}

export function numberAt(value: usize, tag: i32): f64 {
  return tag == Tag.integer ? (load<i64>(value) as f64) : load<f64>(value)
}

export function stringBytes(string: usize): usize {
  return string + 16
}

export function stringLength(string: usize, tag: i32): usize {
  return tag == Tag.shortString ? load<u8>(string, 7) : load<usize>(string, 12)
}

// Userdata as ../cdata.ts makes them.

export function kindOf(userdata: usize): i32 {
  return load<i32>(userdata, 40)
}

export function cdataSize(userdata: usize): usize {
  return load<usize>(userdata, 44)
}

export function cdataBytes(userdata: usize): usize {
  return userdata + 48
}

export function userValueSlot(userdata: usize): usize {
  return userdata + 24
}

/** It may spoil 7 bytes past the end. Below this size a loop is faster than V8's call into C. */
export function putBytes(to: usize, start: usize, length: usize): usize {
  if (length > 128) memory.copy(to, start, length)
  else for (let done: usize = 0; done < length; done += 8) store<u64>(to + done, load<u64>(start + done))
  return to + length
}
