import {Literal} from '../text/put-text.js'
import {copyIfPlain, quoteLua, SINGLE_QUOTE} from '../text/quoting.js'
import type {TextBuffer} from '../text/text-buffer.js'
import {explainExtension} from './extensions.js'
import {writeValueFast} from './fast-value-writer.js'
import {guessNumber, type BinaryMeaning} from './untyped-field.js'
import {ValueWriter, type Notation} from './value-writer.js'

const NOTATION: Notation = {
  arrayStart: '[',
  arrayEnd: ']',
  comma: ', ',
  nil: 'null',
  nan: 'nan',
  infinity: 'inf',
  negativeInfinity: '-inf',
}

const [OPEN_BRACE, CLOSE_BRACE] = [0x7b, 0x7d]
const COLON = new Literal(': ')

/** Values for people, on one line: `['X-1', 100, {'a': uuid('…')}]`. */
export class ReadableValues extends ValueWriter {
  binaryMeaning: BinaryMeaning = 'binary'
  readonly quote = SINGLE_QUOTE

  constructor(out: TextBuffer) {
    super(out, NOTATION)
  }

  /** As `write`, but faster for a whole tuple. */
  writeTop(bytes: Buffer, pos: number): number {
    const end = writeValueFast(this.out, bytes, pos, SINGLE_QUOTE, this.comma.length)
    return end >= 0 ? end : this.write(bytes, pos)
  }

  protected string(bytes: Buffer, start: number, end: number): void {
    if (!copyIfPlain(this.out, SINGLE_QUOTE, bytes, start, end)) this.out.text(quoteLua(bytes.subarray(start, end)))
  }

  protected binary(value: Buffer): void {
    const guess = this.binaryMeaning === 'guess' ? guessNumber(value) : undefined
    if (guess !== undefined) this.integer(guess)
    else if (this.binaryMeaning === 'binary') this.out.text(`x'${value.toString('hex')}'`)
    else this.string(value, 0, value.length)
  }

  protected map(bytes: Buffer, start: number, size: number, depth: number): number {
    const {out} = this
    let pos = start
    out.byte(OPEN_BRACE)
    for (let index = 0; index < size; index++) {
      if (index > 0) out.literal(this.comma)
      pos = this.write(bytes, pos, depth)
      out.literal(COLON)
      pos = this.write(bytes, pos, depth)
    }
    out.byte(CLOSE_BRACE)
    return pos
  }

  protected extension(type: number, payload: Buffer, depth: number): boolean {
    const explained = explainExtension(type, payload)
    if (!explained) return false
    this.out.text(`${explained.name}(`)
    this.write(explained.content, 0, depth)
    this.out.text(')')
    return true
  }

  protected opaqueExtension(type: number, payload: Buffer): void {
    this.out.text(`ext(${type}, x'${payload.toString('hex')}')`)
  }
}
