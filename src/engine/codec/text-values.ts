// What JSON and YAML share beyond the serializer's options: numbers as text, and the values that only MessagePack holds.
import {userdataTypeOf} from '../../lua/cdata.js'
import {FIRST_CDATA_INTEGER, pushInt64, pushUint64, toInteger} from '../../lua/int64.js'
import type {Lua} from '../../lua/lua.js'
import {formatNumber} from '../../lua/number-text.js'
import {inspectValue, replaceObject, type Inspected, type SerializerOptions} from './serializer.js'

const MAX_PRECISION = 14
const MIN_INTEGER = -(2n ** 63n)
const MAX_INTEGER = 2n ** 64n - 1n

/** As `inspectValue`, but of the extensions only a decimal stays one: the rest go by `__serialize` or `tostring`. */
export function inspectForText(lua: Lua, index: number, options: SerializerOptions): Inspected {
  const inspected = inspectValue(lua, index, options)
  if (inspected.kind === 'float') return {...inspected, kind: 'double'}
  if (inspected.kind !== 'extension' || userdataTypeOf(lua, index)?.name === 'decimal') return inspected
  if (!replaceObject(lua, lua.absolute(index), options)) return {...inspected, kind: 'nil'}
  return inspectForText(lua, index, options)
}

export function integerText(lua: Lua, index: number): string {
  return String(toInteger(lua, index))
}

/** C rounds an exact tie to the even digit, where Lua and JavaScript round it up. */
function settleTie(value: number, digits: number): number {
  const longer = value.toExponential(digits)
  const isEvenTie = /[02468]\.?5e/.test(longer) && value.toExponential(99).includes('0'.repeat(99 - digits))
  return isEvenTie ? Number(longer.replace(/\.?5e/, 'e')) : value
}

export function precisionOf(options: SerializerOptions): number {
  return Math.min(Math.max(options.encode_number_precision, 1), MAX_PRECISION)
}

/** A double with the serializer's precision. */
export function numberText(lua: Lua, index: number, options: SerializerOptions): string {
  return doubleText(lua.toNumber(index), precisionOf(options))
}

/** What C's "%.*g" prints, for up to 15 digits. */
export function doubleText(value: number, digits: number): string {
  return formatNumber(settleTie(value, digits), digits)
}

/** Pushes a signed run of digits exactly. Past 64 bits it stays at the limit, as Tarantool's does. */
export function pushIntegerText(lua: Lua, digits: string): void {
  if (digits.length < 15) return lua.pushNumber(Number(digits) + 0)
  // Thousands of digits would take BigInt far longer than their share.
  const rough = Number(digits)
  const value = BigInt(Math.abs(rough) > 1e20 ? Math.sign(rough) * 1e20 : digits)
  if (value >= -MIN_INTEGER) pushUint64(lua, value > MAX_INTEGER ? MAX_INTEGER : value)
  else if (Math.abs(Number(value)) < FIRST_CDATA_INTEGER) lua.pushNumber(Number(value))
  else pushInt64(lua, value < MIN_INTEGER ? MIN_INTEGER : value)
}
