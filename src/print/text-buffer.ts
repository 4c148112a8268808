import {Writer} from '../msgpack/writer.js'

/** A fixed text, laid out to be copied four bytes at a time. */
export class Literal {
  readonly words: Int32Array
  readonly length: number

  constructor(text: string) {
    this.length = Buffer.byteLength(text)
    this.words = new Int32Array(Math.ceil(this.length / 4))
    Buffer.from(this.words.buffer).write(text)
    const view = new DataView(this.words.buffer)
    this.words.forEach((_, at) => (this.words[at] = view.getInt32(at * 4, true)))
  }
}

/** The four ASCII digits of each number below 10,000, first digit lowest. */
const FOUR_DIGITS = new Int32Array(10000).map((_, value) => {
  const digit = (power: number) => 0x30 + (Math.floor(value / power) % 10)
  return digit(1000) | (digit(100) << 8) | (digit(10) << 16) | (digit(1) << 24)
})

/** Output as bytes: text goes in without ever being a JavaScript string. */
export class TextBuffer extends Writer {
  /** Over `bytes`. */
  words = new DataView(this.bytes.buffer, this.bytes.byteOffset, this.bytes.length)

  override reserve(size: number): void {
    if (this.pos + size <= this.bytes.length) return
    super.reserve(size)
    this.words = new DataView(this.bytes.buffer, this.bytes.byteOffset, this.bytes.length)
  }

  literal({words, length}: Literal): this {
    this.reserve(length + 4)
    const {pos} = this
    for (let at = 0; at < words.length; at++) this.words.setInt32(pos + at * 4, words[at]!, true)
    this.pos = pos + length
    return this
  }

  text(text: string): this {
    this.reserve(text.length * 3)
    this.pos += this.bytes.write(text, this.pos)
    return this
  }

  /** A whole number from 0 to 2^53 - 1. */
  digits(value: number): this {
    if (value < 1e4) return this.shortDigits(value)
    if (value < 1e8) {
      const high = ((value | 0) / 1e4) | 0
      return this.shortDigits(high).fourDigits((value | 0) - high * 1e4)
    }
    const low = value % 1e8
    return this.digits((value - low) / 1e8).eightDigits(low)
  }

  /** A whole number below 10^8, with leading zeros. */
  eightDigits(value: number): this {
    const high = ((value | 0) / 1e4) | 0
    return this.fourDigits(high).fourDigits((value | 0) - high * 1e4)
  }

  /** What was written as a string; the buffer starts anew. */
  takeText(): string {
    const text = this.bytes.toString('utf8', 0, this.pos)
    this.pos = 0
    return text
  }

  private fourDigits(value: number): this {
    this.reserve(4)
    this.words.setInt32(this.pos, FOUR_DIGITS[value]!, true)
    this.pos += 4
    return this
  }

  private shortDigits(value: number): this {
    const zeros = value < 10 ? 3 : value < 100 ? 2 : value < 1000 ? 1 : 0
    this.reserve(4)
    this.words.setInt32(this.pos, FOUR_DIGITS[value | 0]! >>> (zeros * 8), true)
    this.pos += 4 - zeros
    return this
  }
}
