// Whether a table is written as an array or as a map: the ordinary cases of `inspectValue` in engine/codec.
import {serializeKey} from './known'
import {isEmpty, isString, SLOT_BYTES, stringBytes, stringLength, Tag, tagOf} from './slots'
import {find, itemsOf, keyOf, keyTag, lastItem, metatableOf, NODE_BYTES, nodesEnd, nodesOf} from './tables'

export const enum Shape {
  /** For the host to decide. */
  unusual,
  array,
  map,
  unhinted,
}

/** The length or the number of pairs of the last table that `shapeOf` saw. */
export let sizeOfShape: u32 = 0

function hintOf(table: usize): Shape {
  const hint = metatableOf(table) == 0 ? 0 : find(metatableOf(table), serializeKey)
  if (hint == 0) return Shape.unhinted
  if (tagOf(hint) != Tag.shortString) return Shape.unusual
  const length = stringLength(load<usize>(hint), Tag.shortString) as u64
  if (length == 0 || length > 8) return Shape.unusual
  const word = bswap(load<u64>(stringBytes(load<usize>(hint)))) >> (64 - length * 8)
  // "map" and "mapping"; "seq", "sequence" and "array".
  if (length == 3 ? word == 0x6d6170 : length == 7 && word == 0x6d617070696e67) return Shape.map
  if (length == 3 ? word == 0x736571 : length == 5 ? word == 0x6172726179 : word == 0x73657175656e6365) {
    return Shape.array
  }
  return Shape.unusual
}

/** An array may have holes. The keys of a map are strings, and integers but 0, which `next` takes out of turn. */
export function shapeOf(table: usize): Shape {
  const hint = hintOf(table)
  if (hint == Shape.unusual) return hint
  let pairCount: u32 = 0
  let hasName = false
  for (let node = nodesOf(table), end = nodesEnd(table); node < end; node += NODE_BYTES) {
    if (isEmpty(node)) continue
    if (isString(keyTag(node))) hasName = true
    else if (keyTag(node) != Tag.integer || load<i64>(keyOf(node)) == 0) return Shape.unusual
    pairCount++
  }
  const length = lastItem(table)
  sizeOfShape = length
  if (pairCount == 0 && hint != Shape.map) return Shape.array
  if (hint == Shape.array || (hint == Shape.unhinted && !hasName)) return Shape.unusual
  for (let at: u32 = 0; at < length; at++) if (!isEmpty(itemsOf(table) + at * SLOT_BYTES)) pairCount++
  sizeOfShape = pairCount
  return Shape.map
}

/** Whether the serializers write the number as an integer, and an i64 holds it. */
export function isWhole(value: f64): bool {
  return trunc(value) == value && abs(value) < 9223372036854775808.0
}
