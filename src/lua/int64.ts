import {normalizeInteger, type Integer} from '../msgpack/types.js'
import {LuaType} from './c-api.js'
import {CdataType, unbox} from './cdata.js'
import type {Lua} from './lua.js'
import {heap} from './vm.js'

export const Int64 = new CdataType('int64')
export const Uint64 = new CdataType('uint64')

/** From here on a number no longer prints with all its digits, so Tarantool hands out 64-bit cdata. */
export const FIRST_CDATA_INTEGER = 1e14

/** Pushes `123LL`, wrapping around as C does. */
export function pushInt64(lua: Lua, value: Integer): void {
  heap.writeBigInt64LE(BigInt.asIntN(64, BigInt(value)), Int64.allocate(lua, 8))
}

/** Pushes `123ULL`, wrapping around as C does. */
export function pushUint64(lua: Lua, value: Integer): void {
  heap.writeBigUInt64LE(BigInt.asUintN(64, BigInt(value)), Uint64.allocate(lua, 8))
}

/** Pushes an integer as Tarantool does: a number if it is small, or else cdata. */
export function pushInteger(lua: Lua, value: Integer, signed = false): void {
  if (value >= FIRST_CDATA_INTEGER) (signed ? pushInt64 : pushUint64)(lua, value)
  else if (value <= -FIRST_CDATA_INTEGER) pushInt64(lua, value)
  else lua.pushNumber(Number(value))
}

/** The value of 64-bit cdata. */
export function toBigInt(lua: Lua, index: number): bigint | undefined {
  const signed = Int64.address(lua, index)
  if (signed !== 0) return heap.readBigInt64LE(signed)
  const unsigned = Uint64.address(lua, index)
  return unsigned === 0 ? undefined : heap.readBigUInt64LE(unsigned)
}

/** The value of cdata of any integer type. */
export function toCInteger(lua: Lua, index: number): bigint | undefined {
  const wide = toBigInt(lua, index)
  if (wide !== undefined) return wide
  const boxed = unbox(lua, index)
  return boxed?.kind === 'integer' || boxed?.kind === 'enum' ? BigInt(boxed.value) : undefined
}

/** The value of integer cdata, or of a whole number from -2^63 up to 2^64. */
export function toInteger(lua: Lua, index: number): Integer | undefined {
  if (lua.type(index) === LuaType.number) {
    const value = lua.toNumber(index)
    if (Number.isSafeInteger(value)) return value + 0
    return Number.isInteger(value) && value >= -(2 ** 63) && value < 2 ** 64 ? BigInt(value) : undefined
  }
  const wide = toCInteger(lua, index)
  return wide === undefined ? undefined : normalizeInteger(wide)
}
