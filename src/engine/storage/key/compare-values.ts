import {ExtType, MpType} from '../../../msgpack/types.js'
import type {Collation} from '../schema/definitions.js'
import {bigIntAt, compareDecimals, decimalAt} from '../tuple/exact-numbers.js'
import {
  contentLength,
  contentStart,
  extensionType,
  isInteger,
  MISSING,
  numberAt,
  stringAt,
  typeAt,
} from '../../../msgpack/tuple/fields.js'

/** Values of different ranks sort in this order. */
export const Rank = {nil: 0, boolean: 1, number: 2, string: 3, binary: 4, uuid: 5} as const

const RANK_BY_TYPE = new Uint8Array(MpType.invalid + 1).fill(Rank.number)
RANK_BY_TYPE[MpType.nil] = Rank.nil
RANK_BY_TYPE[MpType.boolean] = Rank.boolean
RANK_BY_TYPE[MpType.string] = Rank.string
RANK_BY_TYPE[MpType.binary] = Rank.binary

const UUID_BYTES = 16
/** Where the bytes of a uuid start, after the extension's tag and type. */
export const UUID_OFFSET = 2

/** A missing value ranks as nil. */
export function rankAt(bytes: Buffer, pos: number): number {
  if (pos === MISSING) return Rank.nil
  const type = typeAt(bytes, pos)
  return type === MpType.extension && extensionType(bytes, pos) === ExtType.uuid ? Rank.uuid : RANK_BY_TYPE[type]!
}

/** Orders two values that an index part has accepted. */
export function compareValues(a: Buffer, aPos: number, b: Buffer, bPos: number, collate: Collation['compare']): number {
  const rank = rankAt(a, aPos)
  const byRank = rank - rankAt(b, bPos)
  if (byRank !== 0) return byRank
  switch (rank) {
    case Rank.number:
      return compareNumbers(a, aPos, b, bPos)
    case Rank.string:
    case Rank.binary:
      if (collate && rank === Rank.string) return collate(stringAt(a, aPos), stringAt(b, bPos))
      return compareBytes(
        a,
        contentStart(a, aPos),
        contentLength(a, aPos),
        b,
        contentStart(b, bPos),
        contentLength(b, bPos),
      )
    case Rank.boolean:
      return a[aPos]! - b[bPos]!
    case Rank.uuid:
      return compareBytes(a, aPos + UUID_OFFSET, UUID_BYTES, b, bPos + UUID_OFFSET, UUID_BYTES)
    default:
      return 0
  }
}

function compareBytes(a: Buffer, aStart: number, aLength: number, b: Buffer, bStart: number, bLength: number): number {
  const common = Math.min(aLength, bLength)
  for (let i = 0; i < common; i++) {
    const difference = a[aStart + i]! - b[bStart + i]!
    if (difference !== 0) return difference
  }
  return aLength - bLength
}

/** NaN equals itself and sorts before every other number. */
function compareNumbers(a: Buffer, aPos: number, b: Buffer, bPos: number): number {
  if (typeAt(a, aPos) === MpType.extension || typeAt(b, bPos) === MpType.extension) {
    return compareAsDecimals(a, aPos, b, bPos)
  }
  const x = numberAt(a, aPos)
  const y = numberAt(b, bPos)
  if (x < y) return -1
  if (x > y) return 1
  if (x !== y) return Number(Number.isNaN(y)) - Number(Number.isNaN(x))
  if (Math.abs(x) <= Number.MAX_SAFE_INTEGER) return 0
  const exactX = isInteger(typeAt(a, aPos)) ? bigIntAt(a, aPos) : x
  const exactY = isInteger(typeAt(b, bPos)) ? bigIntAt(b, bPos) : y
  return exactX < exactY ? -1 : Number(exactX > exactY)
}

function compareAsDecimals(a: Buffer, aPos: number, b: Buffer, bPos: number): number {
  const x = decimalAt(a, aPos)
  const y = decimalAt(b, bPos)
  if (!x) return numberAt(a, aPos) > 0 ? 1 : -1
  if (!y) return numberAt(b, bPos) > 0 ? -1 : 1
  return compareDecimals(x, y)
}
