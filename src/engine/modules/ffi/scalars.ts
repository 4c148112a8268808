// Numbers and pointers in memory.
import {LuaError} from '../../../lua/lua-error.js'
import {INT, sizeOf, UINT64, type CType, type Field} from './ctype.js'
import {bytesAt, offsetOf, viewOf, type Place} from './memory.js'

/** A bigint for a pointer or an integer of 64 bits, and otherwise a number; a bool is 0 or 1. */
export type Scalar = number | bigint
type NumberType = Extract<CType, {size: number}>

/** What the processor gives for a number out of range. */
const [INDEFINITE_32, INDEFINITE_64] = [-(2 ** 31), -(2n ** 63n)]

/** The number that a scalar type is held as. */
export function storageOf(type: CType): NumberType {
  const storage = 'size' in type ? type : type.kind === 'enum' ? (type.tag.layout?.fields[0]?.type ?? INT) : UINT64
  if ((storage as NumberType).size > 8) throw new LuaError("'long double' values are not supported")
  return storage as NumberType
}

export function readScalar(type: CType, place: Place): Scalar {
  const {kind, size, isUnsigned} = storageOf(type)
  const view = viewOf(place)
  const at = offsetOf(place)
  if (kind === 'float') return size === 8 ? view.getFloat64(at, true) : view.getFloat32(at, true)
  if (size === 1) return isUnsigned ? view.getUint8(at) : view.getInt8(at)
  if (size === 2) return isUnsigned ? view.getUint16(at, true) : view.getInt16(at, true)
  if (size === 4) return isUnsigned ? view.getUint32(at, true) : view.getInt32(at, true)
  return isUnsigned ? view.getBigUint64(at, true) : view.getBigInt64(at, true)
}

/** A pointer, without the cost of a bigint. It is exact for every address that can be followed. */
export function readAddress(place: Place): number {
  const view = viewOf(place)
  const at = offsetOf(place)
  return view.getInt32(at + 4, true) * 2 ** 32 + view.getUint32(at, true)
}

/** Takes what `narrow` gives. */
export function writeScalar(type: CType, place: Place, value: Scalar): void {
  const {kind, size} = storageOf(type)
  const view = viewOf(place)
  const at = offsetOf(place)
  if (typeof value === 'bigint') view.setBigUint64(at, value, true)
  else if (kind === 'float' && size === 8) view.setFloat64(at, value, true)
  else if (kind === 'float') view.setFloat32(at, value, true)
  else if (size === 1) view.setUint8(at, value)
  else if (size === 2) view.setUint16(at, value, true)
  else view.setUint32(at, value, true)
}

function truncate(value: number, end: number): bigint {
  return value >= -(2 ** 63) && value < end ? BigInt(Math.trunc(value)) : INDEFINITE_64
}

/** Converts as C does. A bigint is an integer, and wraps around; a number is a double, and may be out of range. */
export function narrow(type: CType, value: Scalar): Scalar {
  const {kind, size, isUnsigned} = storageOf(type)
  if (kind === 'bool') return Number(value) === 0 ? 0 : 1
  if (kind === 'float') return size === 8 ? Number(value) : Math.fround(Number(value))
  if (size === 8) {
    const wide = typeof value === 'bigint' ? value : truncate(value, isUnsigned ? 2 ** 64 + 2 ** 63 : 2 ** 63)
    return isUnsigned ? BigInt.asUintN(64, wide) : BigInt.asIntN(64, wide)
  }
  const limit = size === 4 && isUnsigned ? 2 ** 63 : 2 ** 31
  const outOfRange = limit === 2 ** 31 ? INDEFINITE_32 : 0
  const whole =
    typeof value === 'bigint' ? Number(BigInt.asIntN(32, value)) : Math.abs(value) < limit ? value : outOfRange
  const spare = 32 - size * 8
  return isUnsigned ? (whole << spare) >>> spare : (whole << spare) >> spare
}

type Bits = NonNullable<Field['bits']>

/** Only the bytes that hold a bit field, since in a packed struct the rest of its integer may lie beyond the end. */
function unitOf(place: Place, {position, width}: Bits): {bytes: Buffer; unit: bigint} {
  const bytes = bytesAt(place, Math.ceil((position + width) / 8))
  return {bytes, unit: bytes.reduceRight((high, byte) => (high << 8n) | BigInt(byte), 0n)}
}

export function readBits(type: CType, place: Place, bits: Bits): Scalar {
  const shifted = unitOf(place, bits).unit >> BigInt(bits.position)
  const value = storageOf(type).isUnsigned ? BigInt.asUintN(bits.width, shifted) : BigInt.asIntN(bits.width, shifted)
  return sizeOf(type) === 8 ? value : Number(value)
}

export function writeBits(place: Place, bits: Bits, value: Scalar): void {
  const {bytes, unit} = unitOf(place, bits)
  const position = BigInt(bits.position)
  const mask = BigInt.asUintN(bits.width, -1n) << position
  const changed = (unit & ~mask) | ((BigInt(value) << position) & mask)
  for (let at = 0; at < bytes.length; at++) bytes[at] = Number(BigInt.asUintN(8, changed >> BigInt(at * 8)))
}
