import {Writer} from '../../msgpack/writer.js'
import {putDigits, putLiteral, type Literal} from './put-text.js'

/** Room for any one number, and for what a `put` spoils after it. */
export const NUMBER_ROOM_BYTES = 40

/** Output as bytes: text goes in without ever being a JavaScript string. */
export class TextBuffer extends Writer {
  private wordView = new DataView(this.bytes.buffer, this.bytes.byteOffset, this.bytes.length)
  private viewedBytes = this.bytes

  /** Makes room for `size` more bytes, and returns the view for `put` functions to write through. */
  room(size: number): DataView {
    this.reserve(size)
    const {bytes} = this
    if (bytes !== this.viewedBytes) {
      this.viewedBytes = bytes
      this.wordView = new DataView(bytes.buffer, bytes.byteOffset, bytes.length)
    }
    return this.wordView
  }

  literal(literal: Literal): this {
    this.pos = putLiteral(this.room(literal.length + 8), this.pos, literal)
    return this
  }

  text(text: string): this {
    this.reserve(text.length * 3)
    this.pos += this.bytes.write(text, this.pos)
    return this
  }

  /** A whole number from 0 to 2^53 - 1. */
  digits(value: number): this {
    this.pos = putDigits(this.room(NUMBER_ROOM_BYTES), this.pos, value)
    return this
  }

  /** What was written as a string; the buffer starts anew. */
  takeText(): string {
    const text = this.bytes.toString('utf8', 0, this.pos)
    this.pos = 0
    return text
  }
}
