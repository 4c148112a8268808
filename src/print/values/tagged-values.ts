import {isUtf8} from 'node:buffer'
import {MpType, typeOfByte} from '../../msgpack/types.js'
import {Literal} from '../text/put-text.js'
import {copyIfPlain, DOUBLE_QUOTE, quoteJson, quoteYaml, SINGLE_QUOTE} from '../text/quoting.js'
import type {TextBuffer} from '../text/text-buffer.js'
import {explainExtension} from './extensions.js'
import {writeValueFast} from './fast-value-writer.js'
import {fitsObject} from './map-keys.js'
import {guessNumber, type BinaryMeaning} from './untyped-field.js'
import {ValueWriter, type Notation} from './value-writer.js'

const [OPEN_BRACE, CLOSE_BRACE] = [0x7b, 0x7d]

const JSON_NOTATION: Notation = {
  arrayStart: '[',
  arrayEnd: ']',
  comma: ',',
  nil: 'null',
  nan: '{"$double":"nan"}',
  infinity: '{"$double":"inf"}',
  negativeInfinity: '{"$double":"-inf"}',
}

const YAML_NOTATION: Notation = {
  ...JSON_NOTATION,
  comma: ', ',
  nan: '.nan',
  infinity: '.inf',
  negativeInfinity: '-.inf',
}

export interface TaggedOptions {
  syntax: 'json' | 'yaml'
  /** Gives up the tags that tarantoolctl's output does not have: on extensions, binary text and integer keys. */
  untagged?: boolean | undefined
}

/** JSON, or YAML in flow style. What they cannot hold becomes an object whose first key is a `$` tag. */
export class TaggedValues extends ValueWriter {
  binaryMeaning: BinaryMeaning = 'binary'
  private readonly isJson: boolean
  private readonly untagged: boolean
  readonly quote: number
  private readonly colon: Literal
  private readonly integerKeys: 'refused' | 'distinct' | 'as text'

  constructor(out: TextBuffer, {syntax, untagged = false}: TaggedOptions) {
    super(out, syntax === 'json' ? JSON_NOTATION : YAML_NOTATION)
    this.isJson = syntax === 'json'
    this.untagged = untagged
    this.quote = this.isJson ? DOUBLE_QUOTE : SINGLE_QUOTE
    this.colon = new Literal(this.isJson ? ':' : ': ')
    this.integerKeys = !this.isJson ? 'distinct' : untagged ? 'as text' : 'refused'
  }

  /** As `write`, but faster for a whole tuple. */
  writeTop(bytes: Buffer, pos: number): number {
    const end = writeValueFast(this.out, bytes, pos, this.quote, this.comma.length)
    return end >= 0 ? end : this.write(bytes, pos)
  }

  quoted(text: string): string {
    return this.isJson ? quoteJson(text) : quoteYaml(text)
  }

  protected string(bytes: Buffer, start: number, end: number): void {
    if (copyIfPlain(this.out, this.quote, bytes, start, end)) return
    const value = bytes.subarray(start, end)
    if (isUtf8(value)) this.out.text(this.quoted(value.toString()))
    else this.base64('base64', value)
  }

  protected binary(value: Buffer): void {
    const guess = this.binaryMeaning === 'guess' ? guessNumber(value) : undefined
    if (guess === undefined) {
      if (this.binaryMeaning === 'binary' && !this.untagged) this.base64('binary', value)
      else this.string(value, 0, value.length)
    } else if (value.length === 8 && guess < 2 ** 32) this.tag('u64').text(`${guess}}`)
    else this.integer(guess)
  }

  protected map(bytes: Buffer, start: number, size: number, depth: number): number {
    if (!fitsObject(bytes, start, size, this.integerKeys)) return this.pairs(bytes, start, size, depth)
    const {out} = this
    let pos = start
    out.byte(OPEN_BRACE)
    for (let index = 0; index < size; index++) {
      if (index > 0) out.literal(this.comma)
      pos = this.integerKeys === 'as text' ? this.keyAsText(bytes, pos) : this.write(bytes, pos, depth)
      out.literal(this.colon)
      pos = this.write(bytes, pos, depth)
    }
    out.byte(CLOSE_BRACE)
    return pos
  }

  protected extension(type: number, payload: Buffer, depth: number): boolean {
    const explained = explainExtension(type, payload, {expand: this.untagged})
    if (!explained) return false
    if (!this.untagged) this.tag(explained.name)
    this.write(explained.content, 0, depth)
    if (!this.untagged) this.out.byte(CLOSE_BRACE)
    return true
  }

  protected opaqueExtension(type: number, payload: Buffer): void {
    this.tag('ext').text(String(type)).literal(this.comma).text(this.quoted('data')).literal(this.colon)
    this.out.text(this.quoted(payload.toString('base64'))).byte(CLOSE_BRACE)
  }

  private keyAsText(bytes: Buffer, pos: number): number {
    if (typeOfByte(bytes[pos]!) === MpType.string) return this.write(bytes, pos)
    this.out.byte(DOUBLE_QUOTE)
    const end = this.write(bytes, pos)
    this.out.byte(DOUBLE_QUOTE)
    return end
  }

  private pairs(bytes: Buffer, start: number, size: number, depth: number): number {
    let pos = start
    this.tag('map').text('[')
    for (let index = 0; index < size; index++) {
      if (index > 0) this.out.literal(this.comma)
      pos = this.array(bytes, pos, 2, depth)
    }
    this.out.text(']}')
    return pos
  }

  private base64(tag: string, value: Buffer): void {
    const text = value.toString('base64')
    if (this.untagged && !this.isJson) this.out.text(`!!binary ${text}`)
    else this.tag(tag).text(`${this.quoted(text)}}`)
  }

  /** Opens a tagged value. */
  private tag(name: string): TextBuffer {
    return this.out.text(this.isJson ? `{"$${name}":` : `{$${name}: `)
  }
}
