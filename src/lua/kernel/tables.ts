// Lua's Table and Node, in the pinned build of the VM.
import {isEmpty, pop, SLOT_BYTES, Tag, tagOf, topOf} from './slots'
import {lua_createtable, lua_rawset, lua_rawseti} from './vm'

export const NODE_BYTES: usize = 24
const LIMIT_IS_NOT_SIZE = 0x80
/** The collector has been through the table, and must be told of a change. */
const BLACK = 0x20

export function itemsOf(table: usize): usize {
  return load<usize>(table, 12)
}

/** Lua may lower an array's recorded limit as a hint for `#`. Its size is then the next power of two. */
function arraySize(table: usize): u32 {
  const limit = load<u32>(table, 8)
  return (load<u8>(table, 6) & LIMIT_IS_NOT_SIZE) == 0 || limit < 2 ? limit : 1 << (32 - clz(limit - 1))
}

/** The last position in the array part that has a value. */
export function lastItem(table: usize): u32 {
  let length = arraySize(table)
  while (length > 0 && isEmpty(itemsOf(table) + (length - 1) * SLOT_BYTES)) length--
  return length
}

export function nodesOf(table: usize): usize {
  return load<usize>(table, 16)
}

export function nodesEnd(table: usize): usize {
  return nodesOf(table) + (NODE_BYTES << load<u8>(table, 7))
}

export function keyTag(node: usize): i32 {
  return load<u8>(node, 9)
}

export function keyOf(node: usize): usize {
  return node + 16
}

export function metatableOf(table: usize): usize {
  return load<usize>(table, 24)
}

function mainNode(table: usize, shortString: usize): usize {
  const logSize: u32 = load<u8>(table, 7)
  const hash = load<u32>(shortString, 8)
  return nodesOf(table) + (hash & ((1 << logSize) - 1)) * NODE_BYTES
}

/** The slot of the value under that key, or 0. */
export function find(table: usize, shortString: usize): usize {
  let node = mainNode(table, shortString)
  while (keyTag(node) != Tag.shortString || load<usize>(keyOf(node)) != shortString) {
    const step = load<i32>(node, 12)
    if (step == 0) return 0
    node += step * NODE_BYTES
  }
  return isEmpty(node) ? 0 : node
}

/** The metatable is 0, or one that the registry keeps and that has no finalizer. */
export function pushTable(L: usize, arraySize: u32, hashSize: u32, metatable: usize): usize {
  lua_createtable(L, arraySize, hashSize)
  const table = load<usize>(topOf(L) - SLOT_BYTES)
  store<usize>(table, metatable, 24)
  return table
}

function popInto(L: usize, slot: usize): void {
  pop(L, 1)
  store<u64>(slot, load<u64>(topOf(L)))
  store<u8>(slot, tagOf(topOf(L)), 8)
}

/** Pops a value into the table below it. */
export function setItem(L: usize, table: usize, position: u32): void {
  if (position > load<u32>(table, 8) || load<u8>(table, 5) & BLACK) lua_rawseti(L, -2, position)
  else popInto(L, itemsOf(table) + (position - 1) * SLOT_BYTES)
}

/** Pops a value and its key into the table below them, which no script has seen. */
export function setPair(L: usize, table: usize): void {
  const key = topOf(L) - 2 * SLOT_BYTES
  const hasNodes = load<usize>(table, 20) != 0
  if (tagOf(key) == Tag.shortString && hasNodes && !(load<u8>(table, 5) & BLACK)) {
    const node = mainNode(table, load<usize>(key))
    if (isEmpty(node)) {
      store<u8>(node, Tag.shortString, 9)
      store<usize>(keyOf(node), load<usize>(key))
      // Forgets which metamethods the table is known to lack.
      store<u8>(table, load<u8>(table, 6) & LIMIT_IS_NOT_SIZE, 6)
      popInto(L, node)
      pop(L, 1)
      return
    }
  }
  lua_rawset(L, -3)
}
