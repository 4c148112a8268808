import {LuaType} from '../../lua/c-api.js'
import {userdataTypeOf, type Unboxed} from '../../lua/cdata.js'
import {Int64, Uint64} from '../../lua/int64.js'
import {LuaError} from '../../lua/lua-error.js'
import type {Lua} from '../../lua/lua.js'
import {luajitError} from '../runtime/luajit-error.js'
import {encoderOf} from './extensions.js'

/** The `cfg` options that msgpack, json and yaml share, under their Lua names. */
export const DEFAULT_OPTIONS = {
  encode_sparse_convert: true,
  encode_sparse_ratio: 2,
  encode_sparse_safe: 10,
  encode_max_depth: 128,
  encode_deep_as_nil: false,
  encode_invalid_numbers: true,
  encode_number_precision: 14,
  encode_load_metatables: true,
  encode_use_tostring: false,
  encode_invalid_as_nil: false,
  decode_invalid_numbers: true,
  decode_save_metatables: true,
  decode_max_depth: 128,
}
export type SerializerOptions = typeof DEFAULT_OPTIONS

/** What `msgpack.cfg` holds. As in Tarantool, box encodes and decodes by it too. */
export const msgpackOptions: SerializerOptions = {...DEFAULT_OPTIONS}

/** `integer` is a whole number or integer cdata; `extension` is cdata with a registered encoder. */
export type ValueKind = 'nil' | 'boolean' | 'integer' | 'float' | 'double' | 'string' | 'array' | 'map' | 'extension'

export interface Inspected {
  kind: ValueKind
  /** The length of an array, or the number of pairs in a map. */
  size: number
  /** Whether `__serialize` asks for YAML's flow style. */
  compact: boolean
}

const MAX_SERIALIZE_CALLS = 128
/** However deep the options allow: each level takes native stack. */
const MAX_DEPTH = 1000
const scalar = (kind: ValueKind): Inspected => ({kind, size: 0, compact: false})
const NIL = scalar('nil')
const BOOLEAN = scalar('boolean')
const INTEGER = scalar('integer')
const FLOAT = scalar('float')
const DOUBLE = scalar('double')
const STRING = scalar('string')
const EXTENSION = scalar('extension')

/** Decides how the value at `index` is written. If `__serialize` or `tostring` gives another, that takes its place. */
export function inspectValue(lua: Lua, index: number, options: SerializerOptions): Inspected {
  const at = lua.absolute(index)
  for (let calls = 0; calls < MAX_SERIALIZE_CALLS; calls++) {
    const inspected = inspectOrReplace(lua, at, options)
    if (inspected) return inspected
  }
  throw new LuaError('__serialize keeps returning values that have a __serialize function')
}

function inspectOrReplace(lua: Lua, index: number, options: SerializerOptions): Inspected | undefined {
  switch (lua.type(index)) {
    case LuaType.number:
      return inspectNumber(lua.toNumber(index), options)
    case LuaType.string:
      return STRING
    case LuaType.table:
      return inspectTable(lua, index, options)
    case LuaType.boolean:
      return BOOLEAN
    case LuaType.none:
    case LuaType.nil:
    case LuaType.null:
      return NIL
    default:
      return inspectObject(lua, index, options)
  }
}

function inspectNumber(value: number, options: SerializerOptions): Inspected {
  if (Number.isInteger(value) && value >= -(2 ** 63) && value < 2 ** 64) return INTEGER
  return inspectFraction(value, DOUBLE, options)
}

function inspectFraction(value: number, valid: Inspected, options: SerializerOptions): Inspected {
  if (options.encode_invalid_numbers || Number.isFinite(value)) return valid
  if (options.encode_invalid_as_nil) return NIL
  throw luajitError('number must not be NaN or Inf')
}

function inspectObject(lua: Lua, index: number, options: SerializerOptions): Inspected | undefined {
  const type = userdataTypeOf(lua, index)
  if (type === Int64 || type === Uint64) return INTEGER
  if (type && encoderOf(type)) return EXTENSION
  const boxed = type?.unbox?.(lua, index)
  if (boxed && boxed.kind !== 'enum' && boxed.kind !== 'ctype') return inspectBoxed(lua, index, boxed, options)
  return replaceObject(lua, index, options) ? undefined : NIL
}

/** Cdata keeps its C type: a double that is a whole number is still written as a double. */
function inspectBoxed(lua: Lua, index: number, {kind, value}: Unboxed, options: SerializerOptions): Inspected {
  if (kind === 'nil') return NIL
  if (kind === 'integer') return INTEGER
  lua.push(kind === 'boolean' ? value !== 0 : Number(value))
  lua.replace(index)
  return kind === 'boolean' ? BOOLEAN : inspectFraction(Number(value), kind === 'float' ? FLOAT : DOUBLE, options)
}

function readSerializeMember(lua: Lua): number {
  lua.getField(1, '__serialize')
  return 1
}

/** Pushes `__serialize`, unless the answer is nil. A struct of ffi has it among its methods. */
function pushObjectHint(lua: Lua, index: number): LuaType {
  if (userdataTypeOf(lua, index)?.name !== 'ffi') return lua.getMetafield(index, '__serialize')
  lua.pushFunction(readSerializeMember)
  lua.pushCopy(index)
  if (lua.pcall(1, 1) && lua.type(-1) === LuaType.function) return LuaType.function
  lua.pop()
  return LuaType.nil
}

/**
 * Replaces a userdata, function or thread with what `__serialize` or `tostring` makes of it, as the options allow.
 * It returns false if the value is to be written as nil.
 */
export function replaceObject(lua: Lua, index: number, options: SerializerOptions): boolean {
  const hint = options.encode_load_metatables ? pushObjectHint(lua, index) : LuaType.nil
  if (hint !== LuaType.nil && hint !== LuaType.function) lua.pop()
  if (hint !== LuaType.function) {
    if (options.encode_use_tostring) lua.getGlobal('tostring')
    else if (options.encode_invalid_as_nil) return false
    else throw new LuaError(`unsupported Lua type '${lua.typeName(index)}'`)
  }
  replaceByCall(lua, index)
  return true
}

function replaceByCall(lua: Lua, index: number): void {
  lua.pushCopy(index)
  lua.call(1, 1)
  lua.replace(index)
}

function inspectTable(lua: Lua, index: number, options: SerializerOptions): Inspected | undefined {
  const hint = options.encode_load_metatables ? lua.getMetafield(index, '__serialize') : LuaType.nil
  if (hint === LuaType.nil) return inspectKeys(lua, index, options)
  if (hint === LuaType.function) {
    const original = lua.toPointer(index)
    replaceByCall(lua, index)
    return lua.toPointer(index) === original ? inspectKeys(lua, index, options) : undefined
  }
  const name = hint === LuaType.string ? lua.toText(-1) : ''
  lua.pop()
  const {count, maxIndex} = countKeys(lua, index)
  if (name === 'seq' || name === 'sequence' || name === 'array') {
    return {kind: 'array', size: maxIndex, compact: name === 'seq'}
  }
  if (name === 'map' || name === 'mapping') return {kind: 'map', size: count, compact: name === 'map'}
  throw luajitError('invalid __serialize value')
}

function inspectKeys(lua: Lua, index: number, options: SerializerOptions): Inspected {
  const {count, maxIndex, hasOtherKeys} = countKeys(lua, index)
  if (hasOtherKeys) return {kind: 'map', size: count, compact: false}
  const {encode_sparse_ratio: ratio, encode_sparse_safe: safeLength} = options
  const isSparse = ratio > 0 && maxIndex > count * ratio && maxIndex > safeLength
  if (!isSparse) return {kind: 'array', size: maxIndex, compact: false}
  if (!options.encode_sparse_convert) throw luajitError('excessively sparse array')
  return {kind: 'map', size: count, compact: false}
}

function countKeys(lua: Lua, table: number): {count: number; maxIndex: number; hasOtherKeys: boolean} {
  let count = 0
  let maxIndex = 0
  let hasOtherKeys = false
  lua.pushNil()
  while (lua.next(table)) {
    lua.pop()
    count++
    const key = lua.type(-1) === LuaType.number ? lua.toNumber(-1) : 0
    if (key >= 1 && key === key >>> 0) maxIndex = Math.max(maxIndex, key)
    else hasOtherKeys = true
  }
  return {count, maxIndex, hasOtherKeys}
}

/** Reads the options that the table at `index` sets, over `base`. */
export function readOptions(lua: Lua, index: number, base: SerializerOptions): SerializerOptions {
  const options: Record<string, boolean | number> = {...base}
  for (const [name, value] of Object.entries(base)) {
    if (lua.getField(index, name) !== LuaType.nil) {
      options[name] = typeof value === 'boolean' ? lua.toBoolean(-1) : Math.trunc(lua.toNumber(-1))
    }
    lua.pop()
  }
  for (const name of ['encode_max_depth', 'decode_max_depth']) {
    if (!(Number(options[name]) <= MAX_DEPTH)) options[name] = MAX_DEPTH
  }
  return options as SerializerOptions
}
