import {Cursor} from '../../../msgpack/cursor.js'
import {decodeDecimal, encodeDecimal} from '../../../msgpack/decimal.js'
import {ExtType, MpType, MsgpackError} from '../../../msgpack/types.js'
import type {Writer} from '../../../msgpack/writer.js'
import {isInteger, numberAt, typeAt} from '../../../msgpack/tuple/fields.js'

/** `units` × 10^-scale. */
export interface Decimal {
  readonly units: bigint
  readonly scale: number
}

const MAX_DIGITS = 38
/** Tarantool turns a double into a decimal by printing this many digits. */
const DOUBLE_DIGITS = 15
/** Far beyond any decimal that Tarantool makes; it keeps a forged one from costing unbounded time. */
const MAX_STORED_DIGITS = 1000

export function bigIntAt(bytes: Buffer, pos: number): bigint {
  return BigInt(new Cursor(bytes, pos).readInteger())
}

function storedDecimalAt(bytes: Buffer, pos: number): Decimal {
  const {negative, digits, scale} = decodeDecimal(new Cursor(bytes, pos).readExtension().payload)
  return {units: BigInt(negative ? `-${digits}` : digits), scale}
}

/** Whether the decimal extension at `pos` is well formed. Only such ones may reach the other functions here. */
export function isValidDecimalAt(bytes: Buffer, pos: number): boolean {
  try {
    const {digits, scale} = decodeDecimal(new Cursor(bytes, pos).readExtension().payload)
    return digits.length <= MAX_STORED_DIGITS && Math.abs(scale) <= MAX_STORED_DIGITS
  } catch (error) {
    if (error instanceof MsgpackError) return false
    throw error
  }
}

function decimalOfDouble(value: number): Decimal | undefined {
  if (!(Math.abs(value) < 10 ** MAX_DIGITS)) return undefined
  const [mantissa = '', exponent] = value.toExponential(DOUBLE_DIGITS - 1).split('e')
  const digits = mantissa.replace(/0+$/, '')
  const scale = digits.length - digits.indexOf('.') - 1 - Number(exponent)
  const units = BigInt(digits.replace('.', ''))
  // Only a number too long to be printed in full keeps its exponent.
  return scale < 0 && Number(exponent) < DOUBLE_DIGITS ? {units: rescale({units, scale}, 0), scale: 0} : {units, scale}
}

/** Any number as a decimal; undefined for a double that is out of a decimal's range. */
export function decimalAt(bytes: Buffer, pos: number): Decimal | undefined {
  const type = typeAt(bytes, pos)
  if (type === MpType.extension) return storedDecimalAt(bytes, pos)
  return isInteger(type) ? {units: bigIntAt(bytes, pos), scale: 0} : decimalOfDouble(numberAt(bytes, pos))
}

/** The nearest double to a stored decimal. */
export function approximateDecimalAt(bytes: Buffer, pos: number): number {
  const {units, scale} = storedDecimalAt(bytes, pos)
  return Number(`${units}e${-scale}`)
}

function rescale({units, scale}: Decimal, largerScale: number): bigint {
  return units * 10n ** BigInt(largerScale - scale)
}

function magnitude(units: bigint): bigint {
  return units < 0n ? -units : units
}

export function compareDecimals(a: Decimal, b: Decimal): number {
  const scale = Math.max(a.scale, b.scale)
  return Math.sign(Number(rescale(a, scale) - rescale(b, scale)))
}

/** Rounds half away from zero to 38 digits; undefined on overflow. */
export function addDecimals(a: Decimal, b: Decimal): Decimal | undefined {
  let scale = Math.max(a.scale, b.scale)
  const sum = rescale(a, scale) + rescale(b, scale)
  let units = magnitude(sum)
  for (let excess; (excess = Math.max(String(units).length - MAX_DIGITS, scale - MAX_DIGITS)) > 0; scale -= excess) {
    const divisor = 10n ** BigInt(excess)
    units = (units + divisor / 2n) / divisor
  }
  return String(units).length - scale > MAX_DIGITS ? undefined : {units: sum < 0n ? -units : units, scale}
}

export function writeDecimal(out: Writer, {units, scale}: Decimal): void {
  out.extension(ExtType.decimal, encodeDecimal({negative: units < 0n, digits: String(magnitude(units)), scale}))
}
