import {Cursor} from '../../msgpack/cursor.js'
import {decodeDecimal} from '../../msgpack/decimal.js'
import {ExtType, MpType, type Integer} from '../../msgpack/types.js'
import {formatUuid} from '../../msgpack/uuid.js'
import {copyIfPlain, quoteLua, SINGLE_QUOTE} from '../text/quoting.js'
import type {TextBuffer} from '../text/text-buffer.js'
import {explainExtension, formatDecimal} from './extensions.js'
import {fitsObject} from './map-keys.js'
import {guessNumber, type BinaryMeaning} from './untyped-field.js'
import {ValueWriter, type Notation} from './value-writer.js'

const NOTATION: Notation = {
  arrayStart: '{',
  arrayEnd: '}',
  comma: ', ',
  nil: 'box.NULL',
  nan: '0/0',
  infinity: 'math.huge',
  negativeInfinity: '-math.huge',
}

/** Well inside the limits of Lua's parser and of Tarantool's encoder, at every version. */
const MAX_LITERAL_DEPTH = 24

const FLOAT32_TAG = 0xca

/** Values as Lua expressions. */
export class LuaValues extends ValueWriter {
  binaryMeaning: BinaryMeaning = 'binary'
  /** False once an expression was written that Tarantool would store as another value, or would not take. */
  isExact = true
  /** At least the number of constants that the expressions take in a function. */
  constants = 0

  constructor(out: TextBuffer) {
    super(out, NOTATION)
  }

  startStatement(): void {
    this.isExact = true
    this.constants = 0
  }

  override write(bytes: Buffer, pos = 0, depth = 0): number {
    if (bytes[pos]! >= 0x80) this.constants++
    // A number of Lua is stored in 64 bits.
    if (bytes[pos] === FLOAT32_TAG) this.isExact = false
    return super.write(bytes, pos, depth)
  }

  override double(value: number): void {
    // Lua has one kind of number, and a whole one is stored as an integer.
    if (Number.isInteger(value)) this.isExact = false
    super.double(value)
  }

  override integer(value: Integer): void {
    super.integer(value)
    if (typeof value === 'bigint') this.out.text(value < 0 ? 'LL' : 'ULL')
  }

  protected override array(bytes: Buffer, start: number, length: number, depth: number): number {
    if (depth > MAX_LITERAL_DEPTH) this.isExact = false
    return super.array(bytes, start, length, depth)
  }

  protected string(bytes: Buffer, start: number, end: number): void {
    if (!copyIfPlain(this.out, SINGLE_QUOTE, bytes, start, end)) this.out.text(quoteLua(bytes.subarray(start, end)))
  }

  protected binary(value: Buffer): void {
    const guess = this.binaryMeaning === 'guess' ? guessNumber(value) : undefined
    if (guess !== undefined) return this.integer(guess)
    if (this.binaryMeaning === 'binary') this.isExact = false
    this.string(value, 0, value.length)
  }

  protected map(bytes: Buffer, start: number, size: number, depth: number): number {
    if (depth > MAX_LITERAL_DEPTH || !fitsObject(bytes, start, size, 'distinct')) this.isExact = false
    // Without a string key, the table could pass for an array.
    const needsMark = size === 0 || new Cursor(bytes, start).peekType() !== MpType.string
    let pos = start
    this.out.text(needsMark ? 'setmetatable({' : '{')
    for (let index = 0; index < size; index++) {
      this.out.text(index > 0 ? ', [' : '[')
      pos = this.write(bytes, pos, depth)
      this.out.text('] = ')
      pos = this.write(bytes, pos, depth)
    }
    this.out.text(needsMark ? "}, {__serialize = 'map'})" : '}')
    return pos
  }

  protected extension(type: number, payload: Buffer, depth: number): boolean {
    if (type === ExtType.decimal) {
      this.out.text(`require('decimal').new('${formatDecimal(decodeDecimal(payload))}')`)
      return true
    }
    const explained = explainExtension(type, payload)
    if (!explained) return false
    if (type === ExtType.uuid) this.out.text(`require('uuid').fromstr('${formatUuid(payload)}')`)
    else {
      this.isExact = false
      this.write(explained.content, 0, depth)
    }
    return true
  }

  protected opaqueExtension(type: number, payload: Buffer): void {
    this.isExact = false
    this.out.text(`{ext = ${type}, data = ${quoteLua(payload)}}`)
  }
}
