/** Finds values in MessagePack that is known to be whole, so nothing here checks bounds. */
import {skipValues} from '../skip.js'
import {MpType, typeOfByte} from '../types.js'
import type {PathStep} from './json-path.js'

/** The offset of a value that is not there. */
export const MISSING = -1
export const NIL_BYTE = 0xc0

export function typeAt(bytes: Buffer, pos: number): MpType {
  return typeOfByte(bytes[pos]!)
}

export function isNull(bytes: Buffer, pos: number): boolean {
  return pos === MISSING || bytes[pos] === NIL_BYTE
}

export function skip(bytes: Buffer, pos: number, count = 1): number {
  return skipValues(bytes, pos, bytes.length, count)
}

function uint16At(bytes: Buffer, pos: number): number {
  return (bytes[pos]! << 8) | bytes[pos + 1]!
}

function int32At(bytes: Buffer, pos: number): number {
  return (bytes[pos]! << 24) | (bytes[pos + 1]! << 16) | (bytes[pos + 2]! << 8) | bytes[pos + 3]!
}

/** The number of elements of an array, or of pairs of a map. */
export function itemCount(bytes: Buffer, pos: number): number {
  const byte = bytes[pos]!
  if (byte < 0xa0) return byte & 0x0f
  return byte & 1 ? int32At(bytes, pos + 1) >>> 0 : uint16At(bytes, pos + 1)
}

/** The offset of the first item of an array or a map. */
export function firstItem(bytes: Buffer, pos: number): number {
  const byte = bytes[pos]!
  return byte < 0xa0 ? pos + 1 : pos + (byte & 1 ? 5 : 3)
}

/** The offset of the first byte of a string or a binary value. */
export function contentStart(bytes: Buffer, pos: number): number {
  const byte = bytes[pos]!
  if (byte < 0xc0) return pos + 1
  return pos + 1 + (1 << (byte - (byte >= 0xd9 ? 0xd9 : 0xc4)))
}

export function contentLength(bytes: Buffer, pos: number): number {
  const byte = bytes[pos]!
  if (byte < 0xc0) return byte & 0x1f
  if (byte === 0xd9 || byte === 0xc4) return bytes[pos + 1]!
  return byte === 0xda || byte === 0xc5 ? uint16At(bytes, pos + 1) : int32At(bytes, pos + 1) >>> 0
}

export function stringAt(bytes: Buffer, pos: number): string {
  const start = contentStart(bytes, pos)
  return bytes.toString('utf8', start, start + contentLength(bytes, pos))
}

export function extensionType(bytes: Buffer, pos: number): number {
  const byte = bytes[pos]!
  return bytes[byte >= 0xd4 ? pos + 1 : pos + 1 + (1 << (byte - 0xc7))]!
}

/** The nearest double to an integer or a floating-point value. */
export function numberAt(bytes: Buffer, pos: number): number {
  const byte = bytes[pos]!
  if (byte < 0x80) return byte
  switch (byte) {
    case 0xcc:
      return bytes[pos + 1]!
    case 0xcd:
      return uint16At(bytes, pos + 1)
    case 0xce:
      return int32At(bytes, pos + 1) >>> 0
    case 0xcf:
      return (int32At(bytes, pos + 1) >>> 0) * 2 ** 32 + (int32At(bytes, pos + 5) >>> 0)
    case 0xd0:
      return (bytes[pos + 1]! << 24) >> 24
    case 0xd1:
      return (uint16At(bytes, pos + 1) << 16) >> 16
    case 0xd2:
      return int32At(bytes, pos + 1)
    case 0xd3:
      return int32At(bytes, pos + 1) * 2 ** 32 + (int32At(bytes, pos + 5) >>> 0)
    case 0xca:
      return bytes.readFloatBE(pos + 1)
    case 0xcb:
      return bytes.readDoubleBE(pos + 1)
    default:
      return byte - 0x100
  }
}

export function isInteger(type: MpType): boolean {
  return type === MpType.uint || type === MpType.int
}

/** The offset of an element of the array at `pos`, or MISSING. */
export function fieldAt(bytes: Buffer, pos: number, fieldNo: number): number {
  if (fieldNo >= itemCount(bytes, pos)) return MISSING
  return fieldNo === 0 ? firstItem(bytes, pos) : skip(bytes, firstItem(bytes, pos), fieldNo)
}

/** Whether the map key at `pos` is the one that a step names; `[1]` names the integer key 1. */
export function keyMatches(bytes: Buffer, pos: number, step: PathStep): boolean {
  const type = typeAt(bytes, pos)
  if (typeof step === 'number') return isInteger(type) && numberAt(bytes, pos) === step + 1
  if (type !== MpType.string) return false
  const length = contentLength(bytes, pos)
  if (length !== step.length) return length > step.length && !/^[ -~]*$/.test(step) && stringAt(bytes, pos) === step
  const start = contentStart(bytes, pos)
  for (let i = 0; i < length; i++) {
    if (bytes[start + i] !== step.charCodeAt(i) || bytes[start + i]! >= 0x80) return false
  }
  return true
}

function childAt(bytes: Buffer, pos: number, step: PathStep): number {
  const type = typeAt(bytes, pos)
  if (type === MpType.array) return typeof step === 'number' && step >= 0 ? fieldAt(bytes, pos, step) : MISSING
  if (type !== MpType.map) return MISSING
  let key = firstItem(bytes, pos)
  for (let left = itemCount(bytes, pos); left > 0; left--) {
    if (keyMatches(bytes, key, step)) return skip(bytes, key)
    key = skip(bytes, key, 2)
  }
  return MISSING
}

/** Follows a path from the value at `start`, which may be MISSING. */
export function followPath(bytes: Buffer, start: number, steps: readonly PathStep[]): number {
  let pos = start
  for (let i = 0; i < steps.length && pos !== MISSING; i++) pos = childAt(bytes, pos, steps[i]!)
  return pos
}
