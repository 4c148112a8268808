/**
 * A tail is 96 bits kept beside an entry's hint. It goes on where the hint stops, with the rest of the first part and
 * then the later parts, so that entries with equal hints can mostly be ordered without a look at their tuples.
 * No part's code starts another's, so the tail of a partial key starts the tail of each entry that it matches.
 */
import {contentLength, contentStart, isNull, numberAt} from '../../../msgpack/tuple/fields.js'
import {orderHint, PREFIX_BYTES} from './hints.js'
import type {KeyDef, KeyPart} from './key-def.js'

export const TAIL_WORDS = 3
const TAIL_BITS = TAIL_WORDS * 32
const SIGN = 1 << 31

/** The four bits that start an integer. Those between stand for lengths of 0 to 12 hexadecimal digits. */
const Head = {null: 0, negative: 1, zero: 2, large: 15} as const

const Coding = {integer: 0, bytes: 1, boolean: 2, double: 3, other: 4} as const

function codingOf({type, collate}: KeyPart): number {
  if (type === 'unsigned' || type === 'integer') return Coding.integer
  if (type === 'varbinary' || (type === 'string' && !collate)) return Coding.bytes
  return type === 'boolean' || type === 'double' ? Coding[type] : Coding.other
}

/** How the keys of one index get their tails. */
export class TailPlan {
  readonly codings: number[]
  /** Cleared for good when the parts change their types under the entries. */
  isInForce: boolean

  constructor({parts}: KeyDef, isWanted: boolean) {
    this.codings = parts.map(codingOf)
    const [first] = this.codings
    this.isInForce = isWanted && (first === Coding.bytes || (first !== Coding.other && parts.length > 1))
  }

  /** Parts that are new count only after a null, which no entry holds yet. */
  adapt({parts}: KeyDef): void {
    parts.map(codingOf).forEach((coding, i) => {
      if ((this.codings[i] ??= coding) !== coding) this.isInForce = false
    })
  }
}

const double = new DataView(new ArrayBuffer(8))

/** The tail of one key. */
export class Tail {
  /** One more than is kept, for what spills over. */
  readonly words = new Int32Array(TAIL_WORDS + 1)
  /** It holds all of its key, so an entry that matches it is equal to the key. */
  isWhole = false
  private bitCount = 0

  constructor(readonly plan: TailPlan) {}

  encode(keyDef: KeyDef, hint: number, bytes: Buffer, positions: readonly number[], partCount: number): void {
    const {words, plan} = this
    this.bitCount = words[0] = words[1] = words[2] = 0
    let isWhole = this.putRestOfFirst(plan.codings[0]!, hint, bytes, positions[0]!)
    for (let i = 1; i < partCount && isWhole; i++) {
      isWhole = this.putPart(plan.codings[i]!, bytes, positions[i]!, keyDef.parts[i]!)
    }
    this.isWhole = isWhole && this.bitCount <= TAIL_BITS
  }

  /** Orders the tail at an offset of `stored` by as many bits as this one has: negative if that one comes first. */
  compare(stored: Int32Array, offset: number): number {
    for (let i = 0, left = this.bitCount; i < TAIL_WORDS && left > 0; i++, left -= 32) {
      const theirs = left < 32 ? stored[offset + i]! & (-1 << (32 - left)) : stored[offset + i]!
      const own = this.words[i]!
      if (theirs !== own) return (theirs ^ SIGN) < (own ^ SIGN) ? -1 : 1
    }
    return 0
  }

  /** This and the other codes return false if unequal values may share the code, so that nothing may follow it. */
  private putRestOfFirst(coding: number, hint: number, bytes: Buffer, pos: number): boolean {
    if (coding === Coding.boolean || isNull(bytes, pos)) return true
    if (coding !== Coding.bytes) return Math.abs(hint) <= Number.MAX_SAFE_INTEGER
    const start = contentStart(bytes, pos)
    const end = start + contentLength(bytes, pos)
    const rest = start + PREFIX_BYTES
    if (end >= rest && bytes[rest - 1] !== 0) return this.putBytes(bytes, rest, end)
    // The hint ends in zeros, which are padding only in the least of the strings that have it.
    const isPadded = end < rest && (end === start || bytes[end - 1] !== 0)
    this.put(isPadded ? 0 : 1, 1)
    return isPadded
  }

  private putPart(coding: number, bytes: Buffer, pos: number, {collate}: KeyPart): boolean {
    if (coding === Coding.integer) return this.putInteger(bytes, pos)
    const isPresent = !isNull(bytes, pos)
    this.put(isPresent ? 1 : 0, 1)
    if (!isPresent) return true
    if (coding === Coding.bytes) {
      const start = contentStart(bytes, pos)
      return this.putBytes(bytes, start, start + contentLength(bytes, pos))
    }
    if (coding === Coding.boolean) this.put(bytes[pos]! & 1, 1)
    else this.putDouble(orderHint(bytes, pos, collate !== undefined))
    return coding === Coding.boolean
  }

  private putInteger(bytes: Buffer, pos: number): boolean {
    if (isNull(bytes, pos)) {
      this.put(Head.null, 4)
      return true
    }
    const value = numberAt(bytes, pos)
    if (value < 0 || value >= 2 ** 48) {
      this.put(value < 0 ? Head.negative : Head.large, 4)
      this.putDouble(value)
      return Math.abs(value) <= Number.MAX_SAFE_INTEGER
    }
    const high = (value / 2 ** 32) | 0
    const digits = high > 0 ? (67 - Math.clz32(high)) >> 2 : (35 - Math.clz32(value)) >> 2
    this.put(Head.zero + digits, 4)
    if (high > 0) this.put(high, digits * 4 - 32)
    if (digits > 0) this.put(value | 0, Math.min(digits * 4, 32))
    return true
  }

  /** A zero ends the bytes, so a zero among them gets the code of a one. */
  private putBytes(bytes: Buffer, start: number, end: number): boolean {
    for (let at = start; at < end; at++) {
      const byte = bytes[at]!
      this.put(byte || 1, 8)
      if (byte <= 1 || this.bitCount > TAIL_BITS) return false
    }
    this.put(0, 8)
    return true
  }

  private putDouble(value: number): void {
    double.setFloat64(0, value)
    const flip = double.getInt32(0) >> 31
    this.put(double.getInt32(0) ^ (flip | SIGN), 32)
    this.put(double.getInt32(4) ^ flip, 32)
  }

  /** Appends the low 1 to 32 bits of a value. */
  private put(value: number, width: number): void {
    const {words, bitCount} = this
    this.bitCount += width
    if (bitCount >= TAIL_BITS) return
    const used = bitCount & 31
    const bits = value << (32 - width)
    words[bitCount >> 5]! |= bits >>> used
    if (used + width > 32) words[(bitCount >> 5) + 1] = bits << (32 - used)
  }
}
