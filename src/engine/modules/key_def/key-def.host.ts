import {HandleType} from '../../../lua/cdata.js'
import type {Lua} from '../../../lua/lua.js'
import {toPlainValue} from '../../../lua/plain-value.js'
import {boxError, type PartDef} from '../../storage/index.js'
import {compareValues} from '../../storage/key/compare-values.js'
import {KeyDef, placeOf} from '../../storage/key/key-def.js'
import {valueFits} from '../../storage/tuple/field-types.js'
import {fieldAt, itemCount, MISSING} from '../../../msgpack/tuple/fields.js'
import {partAttributes} from '../box/attributes.js'
import {isTableOrTuple, withScratch, type Scratch} from '../box/scratch.js'
import {pushTuple} from '../box/tuple-value.js'
import {illegalParams, readParts} from './parts.js'

export const KeyDefValue = new HandleType<KeyDef>('key_def', {cdata: true})

function pushKeyDef(lua: Lua, parts: PartDef[]): number {
  KeyDefValue.push(lua, new KeyDef(parts))
  return 1
}

function partsAt(lua: Lua, index: number): PartDef[] {
  return KeyDefValue.check(lua, index).parts.map(({def}) => def)
}

/** Appends the tuple at `index`, checks that it has the key's parts, and returns where it starts. */
function writeTuple(lua: Lua, index: number, scratch: Scratch, keyDef: KeyDef): number {
  if (!isTableOrTuple(lua, index)) throw illegalParams(`A tuple or a table expected, got ${lua.typeName(index)}`)
  const start = scratch.writeArray(lua, index)
  const {bytes} = scratch.out
  keyDef.parts.forEach((part, number) => {
    const pos = part.locate(bytes, start)
    if (pos !== MISSING && !valueFits(part.mask, bytes, pos)) throw boxError('KEY_PART_TYPE', number, part.type)
    if (pos === MISSING && !part.def.isNullable) {
      throw boxError('FIELD_MISSING', `[${part.fieldNo + 1}]${part.def.path ?? ''}`)
    }
  })
  return start
}

const extractKey = withScratch((lua, scratch) => {
  const keyDef = KeyDefValue.check(lua, 1)
  const {out} = scratch
  writeTuple(lua, 2, scratch, keyDef)
  const keyStart = out.pos
  keyDef.extract(out, out.bytes, 0)
  pushTuple(lua, out.bytes, keyStart, out.pos)
  return 1
})

const compare = withScratch((lua, scratch) => {
  const keyDef = KeyDefValue.check(lua, 1)
  const [first, second] = [writeTuple(lua, 2, scratch, keyDef), writeTuple(lua, 3, scratch, keyDef)]
  return lua.results(keyDef.compareTuples(scratch.out.bytes, first, scratch.out.bytes, second))
})

const compareWithKey = withScratch((lua, scratch) => {
  const keyDef = KeyDefValue.check(lua, 1)
  const [tuple, key] = [writeTuple(lua, 2, scratch, keyDef), scratch.writeArray(lua, 3)]
  const {bytes} = scratch.out
  const partCount = itemCount(bytes, key)
  if (partCount > keyDef.parts.length) throw boxError('KEY_PART_COUNT', keyDef.parts.length, partCount)
  keyDef.validateParts(bytes, key)
  for (const [number, part] of keyDef.parts.slice(0, partCount).entries()) {
    const order = compareValues(bytes, part.locate(bytes, tuple), bytes, fieldAt(bytes, key, number), part.collate)
    if (order !== 0) return lua.results(order)
  }
  return lua.results(0)
})

/** A part of the second is left out if the first has it, unless there a collation may make unequal values tie. */
function merge(lua: Lua): number {
  const first = partsAt(lua, 1)
  const settled = new Set(first.filter(({collation}) => !collation?.compare).map(placeOf))
  return pushKeyDef(lua, [...first, ...partsAt(lua, 2).filter((part) => !settled.has(placeOf(part)))])
}

export default {
  new: (lua: Lua) => pushKeyDef(lua, readParts(toPlainValue(lua, 1))),
  totable: (lua: Lua) => lua.results(partsAt(lua, 1).map(partAttributes)),
  extract_key: extractKey,
  compare,
  compare_with_key: compareWithKey,
  merge,
}
