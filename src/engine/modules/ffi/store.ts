// Puts Lua values into C objects, by LuaJIT's rules for initializers.
import {LuaType} from '../../../lua/c-api.js'
import {LuaError} from '../../../lua/lua-error.js'
import type {Lua} from '../../../lua/lua.js'
import {toScalarOrCallback} from './callbacks.js'
import {objectAt} from './cdata.js'
import {areAlike} from './compatibility.js'
import {ConversionError} from './convert.js'
import {isAggregate, sizeOf, unqualified, type ArrayType, type CType, type Field} from './ctype.js'
import {isOpaque} from './engine-types.js'
import {bytesAt, type Place} from './memory.js'
import {writeBits, writeScalar} from './scalars.js'
import {typeName} from './type-name.js'

export interface Destination {
  type: CType
  place: Place
  /** With the variable part, if there is one. */
  size: number | undefined
  bits?: Field['bits']
}

/** Pushes the next initializer and returns true, or pushes nothing. */
type Initializers = (field?: Field) => boolean

function refuseExcess(type: CType): never {
  throw new LuaError(`too many initializers for '${typeName(type)}'`)
}

/** An array without a length, or of none, reaches to the end of its struct. */
export function fieldOf(record: Omit<Destination, 'type'>, {type, offset, bits}: Field): Destination {
  const isOpenEnded = type.kind === 'array' && (type.length === 0 || typeof type.length !== 'number')
  const size = isOpenEnded ? record.size && record.size - offset : sizeOf(type)
  return {type, place: record.place + offset, size, bits}
}

/** Assigns the value at `index`, which is a positive one. */
export function store(lua: Lua, index: number, to: Destination): void {
  const {type, place, size, bits} = to
  if (!isAggregate(type)) {
    const value = toScalarOrCallback(lua, index, type)
    return bits ? writeBits(place, bits, value) : writeScalar(type, place, value)
  }
  if (size === undefined || isOpaque(type)) throw new ConversionError(lua, index, type)
  if (lua.type(index) === LuaType.table) return storeTable(lua, index, to)
  const source = sourceBytes(lua, index, type, size)
  if (!source) throw new ConversionError(lua, index, type)
  source.copy(bytesAt(place, size))
}

/** The bytes of a string for an array of bytes, or those of an object of the same type. */
function sourceBytes(lua: Lua, index: number, type: CType, size: number): Buffer | undefined {
  if (lua.type(index) === LuaType.string) {
    const takesText = type.kind === 'array' && type.target.kind === 'integer' && type.target.size === 1
    return takesText ? bytesAt(lua.stringAddress(index), lua.lastLength + 1) : undefined
  }
  const source = objectAt(lua, index)
  if (!source || (source.size ?? size) < size) return undefined
  const isSame =
    type.kind === 'array' && source.type.kind === 'array'
      ? sizeOf(source.type) === sizeOf(type) && areAlike(type.target, source.type.target)
      : unqualified(source.type) === unqualified(type)
  return isSame ? bytesAt(source.place, size) : undefined
}

/** A table lists its values from [0] or from [1]; failing that, it names the fields. */
function storeTable(lua: Lua, table: number, to: Destination): void {
  lua.reserve(8)
  const found = (type: LuaType) => type !== LuaType.nil || (lua.pop(), false)
  const has = (key: number) => found(lua.rawGetIndex(table, key)) && (lua.pop(), true)
  let key = has(0) ? 0 : 1
  const listed: Initializers = () => found(lua.rawGetIndex(table, key++))
  const named: Initializers = (field) => {
    lua.pushText(field!.name!, 'latin1')
    return found(lua.rawGet(table))
  }
  bytesAt(to.place, to.size!).fill(0)
  if (to.type.kind === 'array') storeElements(lua, to, to.type, listed, to.type.length !== '?')
  else if (has(key)) storeFields(lua, to, (field) => key >= 0 && (listed(field) || ((key = -1), false)))
  else storeFields(lua, to, named)
}

function storeElements(lua: Lua, to: Destination, type: ArrayType, next: Initializers, repeatsOne: boolean): void {
  const size = sizeOf(type.target)!
  let offset = 0
  for (; next(); offset += size) {
    if (offset + size > to.size!) refuseExcess(type)
    store(lua, lua.top, {type: type.target, place: to.place + offset, size})
    lua.pop()
  }
  if (repeatsOne && offset === size && size > 0) bytesAt(to.place, to.size!).fill(Buffer.from(bytesAt(to.place, size)))
}

/** Tells whether it set any. A union takes one value. */
function storeFields(lua: Lua, to: Destination, next: Initializers): boolean {
  if (to.type.kind !== 'record') return false
  const {keyword, layout} = to.type.tag
  let isAnySet = false
  for (const field of layout!.fields) {
    if (field.name === undefined) isAnySet = storeFields(lua, fieldOf(to, field), next) || isAnySet
    else if (next(field)) {
      store(lua, lua.top, fieldOf(to, field))
      lua.pop()
      isAnySet = true
    }
    if (isAnySet && keyword === 'union') break
  }
  return isAnySet
}

/** Whether one value is meant for the whole object, rather than for its first member. */
function isWhole(lua: Lua, index: number, type: CType): boolean {
  if (lua.type(index) === LuaType.table) return true
  if (lua.type(index) === LuaType.string) return type.kind === 'array'
  const source = objectAt(lua, index)
  return source !== undefined && unqualified(source.type) === unqualified(type)
}

/** Fills a new array or struct, which is all zero, from the arguments `first` to `last`. */
export function initialize(lua: Lua, first: number, last: number, to: Destination): void {
  if (first > last) return
  if (first === last && isWhole(lua, first, to.type)) return store(lua, first, to)
  let index = first
  const next: Initializers = () => index <= last && (lua.pushCopy(index++), true)
  if (to.type.kind === 'array') storeElements(lua, to, to.type, next, true)
  else storeFields(lua, to, next)
  if (index <= last) refuseExcess(to.type)
}
