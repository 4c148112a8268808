import {MpType} from '../../../msgpack/types.js'
import type {Writer} from '../../../msgpack/writer.js'
import {boxError} from '../box-error.js'
import {addDecimals, bigIntAt, decimalAt, writeDecimal} from '../tuple/exact-numbers.js'
import {contentLength, contentStart, isInteger, numberAt, typeAt} from '../../../msgpack/tuple/fields.js'
import {isNumberAt, type Operation} from './operations.js'

const MIN_INTEGER = -(2n ** 63n)
const MAX_INTEGER = 2n ** 64n - 1n

/** Appends the result of an arithmetic, bitwise or splice operation on the value at `pos`. */
export function applyScalar(out: Writer, op: Operation, bytes: Buffer, pos: number): void {
  if (op.code === '+' || op.code === '-') applyArithmetic(out, op, bytes, pos)
  else if (op.code === ':') applySplice(out, op, bytes, pos)
  else applyBitwise(out, op, bytes, pos)
}

function applyArithmetic(out: Writer, op: Operation, bytes: Buffer, pos: number): void {
  if (!isNumberAt(bytes, pos)) throw op.wrongType('a number')
  const type = typeAt(bytes, pos)
  const argType = typeAt(op.bytes, op.argStart)
  if (type === MpType.extension || argType === MpType.extension) return addAsDecimals(out, op, bytes, pos)
  const value = numberAt(bytes, pos)
  const operand = numberAt(op.bytes, op.argStart)
  const result = op.code === '+' ? value + operand : value - operand
  if (!isInteger(type) || !isInteger(argType)) {
    if (Number.isFinite(result) && Math.fround(result) === result) out.float(result)
    else out.double(result)
  } else if (Math.abs(value) + Math.abs(operand) <= Number.MAX_SAFE_INTEGER) out.integer(result)
  else {
    const exact = bigIntAt(bytes, pos) + bigIntAt(op.bytes, op.argStart) * (op.code === '+' ? 1n : -1n)
    if (exact < MIN_INTEGER || exact > MAX_INTEGER) throw boxError('UPDATE_INTEGER_OVERFLOW', op.code, op.label)
    out.integer(exact)
  }
}

function addAsDecimals(out: Writer, op: Operation, bytes: Buffer, pos: number): void {
  const value = decimalAt(bytes, pos)
  const operand = decimalAt(op.bytes, op.argStart)
  if (!value || !operand) throw op.wrongType('a number convertible to decimal')
  const sum = addDecimals(value, op.code === '+' ? operand : {units: -operand.units, scale: operand.scale})
  if (!sum) throw boxError('UPDATE_DECIMAL_OVERFLOW', op.code, op.label)
  writeDecimal(out, sum)
}

function applyBitwise(out: Writer, op: Operation, bytes: Buffer, pos: number): void {
  if (typeAt(bytes, pos) !== MpType.uint) throw op.wrongType('a positive integer')
  const value = bigIntAt(bytes, pos)
  const operand = bigIntAt(op.bytes, op.argStart)
  if (op.code === '&') out.integer(value & operand)
  else out.integer(op.code === '|' ? value | operand : value ^ operand)
}

function applySplice(out: Writer, op: Operation, bytes: Buffer, pos: number): void {
  if (typeAt(bytes, pos) !== MpType.string) throw op.wrongType('a string')
  const start = contentStart(bytes, pos)
  const length = contentLength(bytes, pos)
  const offset = op.spliceOffset < 0 ? op.spliceOffset + length + 1 : Math.min(op.spliceOffset, length)
  if (offset < 0) throw boxError('UPDATE_SPLICE', op.label, 'offset is out of bound')
  const rest = length - offset
  const cut = op.spliceLength < 0 ? Math.max(0, rest + op.spliceLength) : Math.min(op.spliceLength, rest)
  const textStart = contentStart(op.bytes, op.argStart)
  out.stringLength(length - cut + op.argEnd - textStart)
  out.raw(bytes, start, start + offset).raw(op.bytes, textStart, op.argEnd)
  out.raw(bytes, start + offset + cut, start + length)
}
