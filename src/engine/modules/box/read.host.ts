/** Reads from an index. Most functions take (space id, index id, key, iterator type or nil, ...). */
import {HandleType} from '../../../lua/cdata.js'
import {LuaType} from '../../../lua/c-api.js'
import {pushUint64} from '../../../lua/int64.js'
import type {HostFunction, Lua} from '../../../lua/lua.js'
import {encodeValue} from '../../codec/encode.js'
import {server} from '../../server/server.js'
import {IteratorType, NO_TUPLE, Privilege, type Index, type TupleIterator, type TupleRef} from '../../storage/index.js'
import {currentContext} from './context.js'
import {withScratch, type Scratch} from './scratch.js'
import {pushStored} from './tuple-value.js'

const EMPTY_ARRAY = 0x90
const NO_LIMIT = 0xffffffff

const {db} = server
const IteratorValue = new HandleType<{spaceId: number; tuples: TupleIterator}>('iterator', {cdata: true})

/** Reads take a table for its array part, whatever else it holds. */
function encodeKey(lua: Lua, scratch: Scratch): Buffer {
  const {out} = scratch
  if (lua.type(3) !== LuaType.table) scratch.writeKey(lua, 3)
  else {
    encodeValue(lua, 3, out)
    if (!scratch.holdsArray(0)) writeArrayPart(lua, scratch)
  }
  return out.bytes
}

function writeArrayPart(lua: Lua, {out}: Scratch): void {
  const count = lua.rawLength(3)
  out.reset().arrayLength(count)
  for (let position = 1; position <= count; position++) {
    lua.rawGetIndex(3, position)
    encodeValue(lua, lua.top, out)
    lua.pop()
  }
}

function iteratorType(lua: Lua, key: Buffer): number {
  if (lua.type(4) === LuaType.number) return Math.trunc(lua.toNumber(4))
  return key[0] === EMPTY_ARRAY ? IteratorType.ALL : IteratorType.EQ
}

function tupleOrNothing(lua: Lua, spaceId: number, tuple: TupleRef): number {
  if (tuple === NO_TUPLE) return 0
  pushStored(lua, spaceId, tuple)
  return 1
}

function findingOne(method: 'get' | 'min' | 'max'): HostFunction {
  return withScratch((lua, scratch) => {
    const spaceId = lua.toNumber(1)
    const key = encodeKey(lua, scratch)
    return tupleOrNothing(lua, spaceId, db[method](currentContext().caller, spaceId, lua.toNumber(2), key, 0))
  })
}

/** (..., offset, limit). Both wrap around as 32-bit numbers, so a limit of -1 is no limit. */
const select = withScratch((lua, scratch) => {
  const [spaceId, indexId] = [lua.toNumber(1), lua.toNumber(2)]
  const [offset, limit] = [lua.optNumber(5, 0) >>> 0, lua.optNumber(6, NO_LIMIT) >>> 0]
  const key = encodeKey(lua, scratch)
  const tuples = db.select(currentContext().caller, spaceId, indexId, iteratorType(lua, key), key, 0, offset, limit)
  lua.newTable(tuples.length)
  for (let position = 0; position < tuples.length; position++) {
    pushStored(lua, spaceId, tuples[position]!)
    lua.rawSetIndex(-2, position + 1)
  }
  return 1
})

const iterate = withScratch((lua, scratch) => {
  const spaceId = lua.toNumber(1)
  const key = encodeKey(lua, scratch)
  const tuples = db.iterate(currentContext().caller, spaceId, lua.toNumber(2), iteratorType(lua, key), key, 0)
  IteratorValue.push(lua, {spaceId, tuples})
  return 1
})

/** The generator of `pairs`: (unused, iterator) gives the iterator and a tuple. */
function next(lua: Lua): number {
  const iterator = IteratorValue.check(lua, 2)
  const tuple = iterator.tuples.next()
  if (tuple === NO_TUPLE) return lua.results(undefined)
  lua.pushCopy(2)
  pushStored(lua, iterator.spaceId, tuple)
  return 2
}

const count = withScratch((lua, scratch) => {
  const key = encodeKey(lua, scratch)
  return lua.results(
    db.count(currentContext().caller, lua.toNumber(1), lua.toNumber(2), iteratorType(lua, key), key, 0),
  )
})

function random(lua: Lua): number {
  const spaceId = lua.toNumber(1)
  const seed = lua.checkNumber(3) >>> 0
  return tupleOrNothing(lua, spaceId, db.random(currentContext().caller, spaceId, lua.toNumber(2), seed))
}

function readableIndex(lua: Lua): Index {
  const space = db.schema.requireSpace(lua.toNumber(1))
  db.access.checkSpace(currentContext().caller.userId, space, Privilege.read)
  return space.requireIndex(lua.toNumber(2))
}

export default {
  iterator_types: IteratorType,
  get: findingOne('get'),
  min: findingOne('min'),
  max: findingOne('max'),
  select,
  iterate,
  next,
  count,
  random,
  index_size: (lua: Lua) => lua.results(db.length(currentContext().caller, lua.toNumber(1), lua.toNumber(2))),
  index_size_bytes: (lua: Lua) => lua.results(readableIndex(lua).sizeBytes),
  space_size_bytes(lua: Lua) {
    const space = db.schema.spaces.get(lua.toNumber(1))
    if (space) pushUint64(lua, BigInt(space.sizeBytes))
    return space ? 1 : 0
  },
}
