// From Lua values to C's numbers and pointers, and back.
import {LuaType} from '../../../lua/c-api.js'
import {HEADER_BYTES} from '../../../lua/cdata.js'
import {streamAt} from '../../../lua/library/io.host.js'
import {LuaError} from '../../../lua/lua-error.js'
import type {Lua} from '../../../lua/lua.js'
import {describeType, objectAt, pushBoxed, type CObject} from './cdata.js'
import {canPointAt} from './compatibility.js'
import {CONST_CHAR, isArithmetic, unqualified, VOID, type CType} from './ctype.js'
import {isOpaque, refuseOpaque} from './engine-types.js'
import {addressOf} from './memory.js'
import {narrow, readScalar, type Scalar} from './scalars.js'
import {typeName} from './type-name.js'

/** Functions report it as a bad argument. */
export class ConversionError extends LuaError {
  constructor(lua: Lua, index: number, type: CType) {
    const source = lua.type(index) === LuaType.boolean ? 'bool' : describeType(lua, index)
    super(`cannot convert '${source}' to '${typeName(unqualified(type))}'`)
  }
}

export function asArgument<T>(lua: Lua, position: number, convert: () => T): T {
  try {
    return convert()
  } catch (error) {
    if (error instanceof ConversionError) lua.argumentError(position, error.message)
    throw error
  }
}

export interface Pointee {
  address: bigint
  target: CType
}

/** What an object points at when it is taken as a pointer. */
export function pointeeOfObject({type, place}: CObject): Pointee | undefined {
  if (type.kind === 'pointer') return {address: readScalar(type, place) as bigint, target: type.target}
  if (isArithmetic(type)) return undefined
  if (type.kind === 'function' && Number.isNaN(place)) {
    throw new LuaError("a function of Tarantool's C API has no address in the bundled engine")
  }
  return {address: BigInt(addressOf(place)), target: type.kind === 'array' ? type.target : unqualified(type)}
}

export function pointeeAt(lua: Lua, index: number): Pointee | undefined {
  if (lua.type(index) <= LuaType.nil) return {address: 0n, target: VOID}
  if (lua.type(index) === LuaType.string) {
    return {address: BigInt(addressOf(lua.stringAddress(index))), target: CONST_CHAR}
  }
  const object = objectAt(lua, index)
  if (object) return pointeeOfObject(object)
  if (lua.typeName(index) !== 'userdata') return undefined
  return {address: BigInt(streamAt(lua, index) ?? addressOf(lua.userdataAddress(index) + HEADER_BYTES)), target: VOID}
}

/** A number, a boolean or numeric cdata, as `narrow` takes it. */
export function numberAt(lua: Lua, index: number): Scalar | undefined {
  if (lua.type(index) === LuaType.number) return lua.toNumber(index)
  if (lua.type(index) === LuaType.boolean) return Number(lua.toBoolean(index))
  const object = objectAt(lua, index)
  if (!object || !isArithmetic(object.type)) return undefined
  const value = readScalar(object.type, object.place)
  return object.type.kind === 'float' ? value : BigInt(value)
}

function toPointer(lua: Lua, index: number, target: CType, isCast: boolean): Scalar | undefined {
  const pointee = pointeeAt(lua, index)
  if (!pointee) return isCast && lua.type(index) !== LuaType.boolean ? numberAt(lua, index) : undefined
  if (isCast) return pointee.address
  if (isOpaque(pointee.target) && objectAt(lua, index)?.type.kind === 'record') refuseOpaque(pointee.target)
  return canPointAt(target, pointee.target) ? pointee.address : undefined
}

function toNumber(lua: Lua, index: number, type: CType, isCast: boolean): Scalar | undefined {
  if (type.kind === 'enum' && lua.type(index) === LuaType.string) return type.tag.constants.get(lua.toText(index))
  const number = numberAt(lua, index)
  if (number !== undefined || !isCast || type.kind === 'float' || type.kind === 'bool') return number
  return objectAt(lua, index)?.type.kind === 'record' ? undefined : pointeeAt(lua, index)?.address
}

/** Converts the value at `index` to a number or a pointer. */
export function toScalar(lua: Lua, index: number, type: CType, isCast = false): Scalar {
  let value: Scalar | undefined
  if (type.kind === 'pointer' || type.kind === 'reference') value = toPointer(lua, index, type.target, isCast)
  else if (isArithmetic(type)) value = toNumber(lua, index, type, isCast)
  if (value === undefined) throw new ConversionError(lua, index, type)
  return narrow(type, value)
}

/** Pushes a Lua number or boolean where one holds the value, and cdata otherwise. */
export function pushScalar(lua: Lua, type: CType, value: Scalar): void {
  if (type.kind === 'bool') lua.pushBoolean(value !== 0)
  else if (typeof value === 'number' && type.kind !== 'enum') lua.pushNumber(value)
  else pushBoxed(lua, unqualified(type), value)
}
