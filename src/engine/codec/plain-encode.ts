import {LuaType, type Pointer} from '../../lua/c-api.js'
import * as layout from '../../lua/layout.js'
import {NODE_BYTES, SLOT_BYTES, SLOT_TAG, Tag, TYPE_MASK} from '../../lua/layout.js'
import {numberAt, stringLength, wordAt} from '../../lua/slots.js'
import {heap} from '../../lua/vm.js'
import type {Writer} from '../../msgpack/writer.js'

const LIMIT_IS_NOT_SIZE = 0x80

const isEmpty = (slot: Pointer) => (heap[slot + SLOT_TAG]! & TYPE_MASK) === LuaType.nil

/**
 * Encodes ordinary data straight from the VM's memory: scalars, dense arrays and maps with string keys, none with a
 * metatable. On anything else it returns false, and what it wrote must be dropped.
 */
export function encodePlain(value: Pointer, tag: number, writer: Writer, depthLeft: number): boolean {
  switch (tag) {
    case Tag.integer:
    case Tag.double:
      return encodeNumber(numberAt(value, tag), writer)
    case Tag.shortString:
    case Tag.longString: {
      const length = stringLength(wordAt(value), tag)
      const start = wordAt(value) + layout.STRING_BYTES
      writer.stringLength(length).raw(heap, start, start + length)
      return true
    }
    case Tag.table:
      return depthLeft > 0 && encodeTable(wordAt(value), writer, depthLeft - 1)
    case Tag.true:
    case Tag.false:
      writer.boolean(tag === Tag.true)
      return true
    case Tag.lightUserdata:
      writer.nil()
      return true
    default:
      return false
  }
}

function encodeNumber(value: number, writer: Writer): boolean {
  if (!(Math.abs(value) <= Number.MAX_SAFE_INTEGER)) return false
  if (Number.isInteger(value)) writer.integer(value)
  else writer.double(value)
  return true
}

/** Lua may lower an array's recorded limit as a hint for `#`. Its size is then the next power of two. */
function arraySize(table: Pointer): number {
  const limit = wordAt(table + layout.TABLE_ARRAY_LIMIT)
  const isSize = (heap[table + layout.TABLE_FLAGS]! & LIMIT_IS_NOT_SIZE) === 0 || limit < 2
  return isSize ? limit : 2 ** (32 - Math.clz32(limit - 1))
}

function encodeTable(table: Pointer, writer: Writer, depthLeft: number): boolean {
  if (wordAt(table + layout.TABLE_METATABLE) !== 0) return false
  const items = wordAt(table + layout.TABLE_ARRAY)
  let length = arraySize(table)
  while (length > 0 && isEmpty(items + (length - 1) * SLOT_BYTES)) length--
  const nodes = wordAt(table + layout.TABLE_NODES)
  const nodesEnd = nodes + (NODE_BYTES << heap[table + layout.TABLE_LOG_NODES]!)
  let pairCount = 0
  for (let node = nodes; node < nodesEnd; node += NODE_BYTES) if (!isEmpty(node)) pairCount++

  if (pairCount > 0) return length === 0 && encodePairs(nodes, nodesEnd, writer.mapLength(pairCount), depthLeft)
  writer.arrayLength(length)
  for (let item = items; length > 0; length--, item += SLOT_BYTES) {
    if (!encodePlain(item, heap[item + SLOT_TAG]!, writer, depthLeft)) return false
  }
  return true
}

function encodePairs(nodes: Pointer, nodesEnd: Pointer, writer: Writer, depthLeft: number): boolean {
  for (let node = nodes; node < nodesEnd; node += NODE_BYTES) {
    if (isEmpty(node)) continue
    const keyTag = heap[node + layout.NODE_KEY_TAG]!
    if ((keyTag & TYPE_MASK) !== LuaType.string) return false
    encodePlain(node + layout.NODE_KEY, keyTag, writer, 0)
    if (!encodePlain(node, heap[node + SLOT_TAG]!, writer, depthLeft)) return false
  }
  return true
}
