/**
 * A hint is a double kept beside each index entry, so that most comparisons never touch a tuple. Of two values, the
 * one with the smaller hint is the smaller; equal hints say nothing.
 */
import {MpType} from '../../../msgpack/types.js'
import {approximateDecimalAt} from '../tuple/exact-numbers.js'
import {contentLength, contentStart, MISSING, numberAt, typeAt} from '../../../msgpack/tuple/fields.js'
import {Rank, rankAt, UUID_OFFSET} from './compare-values.js'

/** Numbers are their own hints, up to this size. The other ranks take the powers of two beyond it. */
const NUMBER_LIMIT = 2 ** 65
export const PREFIX_BYTES = 6
const PREFIX_RANGE = 2 ** (8 * PREFIX_BYTES)

/** The first bytes as a number from 1 up to 2. */
function prefixFraction(bytes: Buffer, start: number, length: number): number {
  let prefix = 0
  for (let i = 0; i < PREFIX_BYTES; i++) prefix = prefix * 256 + (i < length ? bytes[start + i]! : 0)
  return 1 + prefix / PREFIX_RANGE
}

function numberHint(bytes: Buffer, pos: number): number {
  const value = typeAt(bytes, pos) === MpType.extension ? approximateDecimalAt(bytes, pos) : numberAt(bytes, pos)
  // Adding zero turns -0 into 0.
  return value > -NUMBER_LIMIT ? Math.min(value, NUMBER_LIMIT) + 0 : -NUMBER_LIMIT
}

export function orderHint(bytes: Buffer, pos: number, isCollated: boolean): number {
  if (pos !== MISSING && typeAt(bytes, pos) === MpType.uint) return numberAt(bytes, pos)
  switch (rankAt(bytes, pos)) {
    case Rank.number:
      return numberHint(bytes, pos)
    case Rank.string:
      return (
        2 * NUMBER_LIMIT * (isCollated ? 1 : prefixFraction(bytes, contentStart(bytes, pos), contentLength(bytes, pos)))
      )
    case Rank.binary:
      return 4 * NUMBER_LIMIT * prefixFraction(bytes, contentStart(bytes, pos), contentLength(bytes, pos))
    case Rank.uuid:
      return 8 * NUMBER_LIMIT * prefixFraction(bytes, pos + UUID_OFFSET, PREFIX_BYTES)
    case Rank.boolean:
      return (bytes[pos] === 0xc3 ? -2 : -4) * NUMBER_LIMIT
    default:
      return -8 * NUMBER_LIMIT
  }
}

/** Four of a string's bytes after those of its hint, for sorting strings that start alike. */
export function deeperStringWord(bytes: Buffer, pos: number, depth: number): number {
  if (rankAt(bytes, pos) !== Rank.string) return 0
  const start = contentStart(bytes, pos)
  const length = contentLength(bytes, pos)
  let word = 0
  for (let i = PREFIX_BYTES + depth * 4, left = 4; left > 0; i++, left--) {
    word = (word << 8) | (i < length ? bytes[start + i]! : 0)
  }
  return word
}

const FNV_PRIME = 0x01000193
const hintBits = new Float64Array(1)
const hintWords = new Int32Array(hintBits.buffer)

/** Folds a value into a hash, on which equal values agree. Collated strings add nothing: they have no sort key. */
export function mixHash(hash: number, bytes: Buffer, pos: number, isCollated: boolean): number {
  const rank = rankAt(bytes, pos)
  let mixed = hash
  if (rank === Rank.binary || (rank === Rank.string && !isCollated)) {
    const start = contentStart(bytes, pos)
    const end = start + contentLength(bytes, pos)
    for (let i = start; i < end; i++) mixed = Math.imul(mixed ^ bytes[i]!, FNV_PRIME)
    return mixed
  }
  hintBits[0] = orderHint(bytes, pos, isCollated)
  mixed = Math.imul(mixed ^ hintWords[1]!, FNV_PRIME)
  return Math.imul(mixed ^ (mixed >>> 15) ^ hintWords[0]!, FNV_PRIME)
}
