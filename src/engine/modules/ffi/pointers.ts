// Pointers as arguments and results of host functions, for ffi itself and for other modules.
import {LuaType} from '../../../lua/c-api.js'
import {LuaError} from '../../../lua/lua-error.js'
import type {Lua} from '../../../lua/lua.js'
import {anchorTo, checkWithinOwner, objectAt, pushBoxed} from './cdata.js'
import {asArgument, pointeeAt, toScalar} from './convert.js'
import {CHAR, CONST_CHAR, isAggregate, pointerTo, qualified, Qualifier, unqualified, VOID, type CType} from './ctype.js'
import {isOpaque} from './engine-types.js'
import {bytesAt, bytesFrom, placeOf, stringLengthAt, type Place} from './memory.js'

const READABLE = pointerTo(qualified(VOID, Qualifier.const))
const WRITABLE = pointerTo(VOID)

/** Where an argument points, and how many bytes are there if that is known. Undefined for NULL. */
function regionAt(lua: Lua, index: number, type: CType): {place: Place; size?: number} | undefined {
  if (lua.type(index) === LuaType.string && type !== WRITABLE) {
    return {place: lua.stringAddress(index), size: lua.lastLength + 1}
  }
  const object = objectAt(lua, index)
  const address = Number(asArgument(lua, index, () => toScalar(lua, index, type)))
  if (object && isAggregate(object.type) && !isOpaque(object.type)) {
    // A reference may be to the first of several, so only its owner knows the end.
    const isBounded = object.declared.kind !== 'reference' || object.type.kind === 'array'
    return {place: object.place, size: isBounded ? object.size : undefined}
  }
  return address === 0 ? undefined : {place: placeOf(address)}
}

/** The memory at a pointer, an array, a struct or a string, in place. NULL raises, as does more than a known size. */
export function bytesAtPointer(lua: Lua, index: number, sizeBytes: number, isWritten = false): Buffer {
  const region = regionAt(lua, index, isWritten ? WRITABLE : READABLE)
  if (sizeBytes === 0) return Buffer.alloc(0)
  if (!(sizeBytes > 0 && sizeBytes <= (region?.size ?? 2 ** 31))) {
    throw new LuaError(`length ${sizeBytes} is out of bounds`)
  }
  const place = region?.place ?? placeOf(0)
  if (isWritten) checkWithinOwner(lua, index, place, sizeBytes)
  return bytesAt(place, sizeBytes)
}

/** The bytes up to the first zero, or to the end of an array that has none. */
export function stringAtPointer(lua: Lua, index: number): Buffer {
  const {place, size} = regionAt(lua, index, pointerTo(CONST_CHAR)) ?? {place: placeOf(0)}
  return bytesAt(place, stringLengthAt(place, size))
}

/** Whether a value is a `char *` or a `const char *`. */
export function isCharPointer(lua: Lua, index: number): boolean {
  const type = objectAt(lua, index)?.type
  return type?.kind === 'pointer' && unqualified(type.target) === CHAR
}

/** The address that C would get for a value, or undefined if it is nothing like a pointer. */
export function pointerAt(lua: Lua, index: number): number | undefined {
  const pointee = pointeeAt(lua, index)
  return pointee && Number(pointee.address)
}

/** All that may be read from a pointer on, for a reader that finds the end itself. */
export function bytesFromPointer(lua: Lua, index: number): Buffer {
  return bytesFrom(regionAt(lua, index, READABLE)?.place ?? placeOf(0))
}

/** Pushes `pointer + count` for a `char *` or a `const char *`. */
export function pushAdvanced(lua: Lua, index: number, count: number): void {
  pushBoxed(lua, objectAt(lua, index)!.type, BigInt(pointerAt(lua, index)! + count))
  anchorTo(lua, index)
}
