// Each `put` writes at `to`, returns the offset after what it wrote, and may spoil up to eight bytes past that.
// The caller has made room.

/** A fixed text, laid out to be copied eight bytes at a time. */
export class Literal {
  /** Only the bytes 0x7f and 0xff could make a NaN of these, whose bits a copy may change; no printed text has them. */
  readonly chunks: Float64Array
  readonly length: number

  constructor(text: string) {
    this.length = Buffer.byteLength(text)
    const padded = Buffer.alloc(Math.ceil(this.length / 8) * 8 || 8, ' ')
    padded.write(text)
    this.chunks = Float64Array.from({length: padded.length / 8}, (_, at) => padded.readDoubleLE(at * 8))
  }
}

export function putLiteral(words: DataView, to: number, {chunks, length}: Literal): number {
  words.setFloat64(to, chunks[0]!, true)
  for (let done = 8; done < length; done += 8) words.setFloat64(to + done, chunks[done >> 3]!, true)
  return to + length
}

/** The four ASCII digits of each number below 10,000, first digit lowest. */
const FOUR_DIGITS = new Int32Array(10000)
for (let value = 0; value < FOUR_DIGITS.length; value++) {
  const leading = value === 0 ? 0x30303030 : FOUR_DIGITS[(value / 10) | 0]!
  FOUR_DIGITS[value] = (leading >>> 8) | ((0x30 + (value % 10)) << 24)
}

function putShortDigits(words: DataView, to: number, value: number): number {
  const zeros = value < 10 ? 3 : value < 100 ? 2 : value < 1000 ? 1 : 0
  words.setInt32(to, FOUR_DIGITS[value]! >> (zeros * 8), true)
  return to + 4 - zeros
}

/** A whole number below 10^8, with leading zeros. */
export function putEightDigits(words: DataView, to: number, value: number): number {
  const high = ((value | 0) / 1e4) | 0
  words.setInt32(to, FOUR_DIGITS[high]!, true)
  words.setInt32(to + 4, FOUR_DIGITS[(value | 0) - high * 1e4]!, true)
  return to + 8
}

/** A whole number from 0 to 2^53 - 1. */
export function putDigits(words: DataView, to: number, value: number): number {
  if (value < 1e4) return putShortDigits(words, to, value | 0)
  if (value >= 1e8) return putLongDigits(words, to, value)
  const high = ((value | 0) / 1e4) | 0
  const next = putShortDigits(words, to, high)
  words.setInt32(next, FOUR_DIGITS[(value | 0) - high * 1e4]!, true)
  return next + 4
}

function putLongDigits(words: DataView, to: number, value: number): number {
  // The quotient is below 2^27, so rounding cannot carry it over a whole number.
  const high = Math.floor(value / 1e8) | 0
  return putEightDigits(words, putDigits(words, to, high), (value - high * 1e8) | 0)
}
