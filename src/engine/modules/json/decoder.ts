// By hand, since JSON.parse loses 64-bit integers and bytes that are not UTF-8, and words its errors differently.
import {LuaError} from '../../../lua/lua-error.js'
import type {Lua} from '../../../lua/lua.js'
import {Writer} from '../../../msgpack/writer.js'
import {positionIn} from '../../../system/long-text.js'
import {markTable} from '../../codec/decode.js'
import type {SerializerOptions} from '../../codec/serializer.js'
import {pushIntegerText} from '../../codec/text-values.js'

const PUNCTUATION = new Map([
  ['{', 'T_OBJ_BEGIN'],
  ['}', 'T_OBJ_END'],
  ['[', 'T_ARR_BEGIN'],
  [']', 'T_ARR_END'],
  [':', 'T_COLON'],
  [',', 'T_COMMA'],
  ['', 'T_END'],
  ['\0', 'T_END'],
])
const ESCAPES = new Map(Object.entries({'"': '"', '\\': '\\', '/': '/', b: '\b', f: '\f', n: '\n', r: '\r', t: '\t'}))
const NUMBER = /-?(?!0[\dxX])\d+(?:\.\d*)?(?:[eE][+-]?\d+)?/y
const WORD = /true|false|null|-?(?:inf|nan)/y
const PLAIN_RUN = /[^"\\\0]*/y
const UNICODE_ESCAPE = /\\ud[89ab][\da-f]{2}\\ud[c-f][\da-f]{2}|\\u(?!d[89a-f])[\da-f]{4}/iy

/** Reads JSON text in which each character stands for one byte, and pushes its value. */
export class JsonDecoder {
  private pos = 0
  /** The name of the current token, or of what is wrong with it. */
  private token = ''
  private tokenStart = 0
  private tokenText = ''
  private unescaped: Writer | undefined

  constructor(
    private readonly lua: Lua,
    private readonly text: string,
    private readonly options: SerializerOptions,
  ) {}

  push(): void {
    if (this.text.length >= 2 && this.text.slice(0, 2).includes('\0')) {
      throw new LuaError('JSON parser does not support UTF-16 or UTF-32')
    }
    this.advance()
    this.value(0)
    if (this.advance() !== 'T_END') this.expected('the end')
  }

  private value(depth: number): void {
    const {lua, tokenText} = this
    switch (this.token) {
      case 'T_STRING':
        return lua.pushText(tokenText, 'latin1')
      case 'T_INT':
        return pushIntegerText(lua, tokenText)
      case 'T_NUMBER':
        return lua.pushNumber(Number(tokenText.replace('inf', 'Infinity')))
      case 'T_BOOLEAN':
        return lua.pushBoolean(tokenText === 'true')
      case 'T_NULL':
        return lua.pushNull()
      case 'T_ARR_BEGIN':
        return this.array(depth + 1)
      case 'T_OBJ_BEGIN':
        return this.object(depth + 1)
      default:
        this.expected('value')
    }
  }

  private beginTable(kind: 'array' | 'map', depth: number): void {
    if (depth > this.options.decode_max_depth) this.fail(`Found too many nested data structures (${depth})`)
    this.lua.reserve(8)
    this.lua.newTable()
    if (this.options.decode_save_metatables) markTable(this.lua, kind)
  }

  private array(depth: number): void {
    this.beginTable('array', depth)
    if (this.advance() === 'T_ARR_END') return
    for (let key = 1; ; key++, this.advance()) {
      this.value(depth)
      this.lua.rawSetIndex(-2, key)
      if (this.advance() === 'T_ARR_END') return
      if (this.token !== 'T_COMMA') this.expected('comma or array end')
    }
  }

  private object(depth: number): void {
    this.beginTable('map', depth)
    if (this.advance() === 'T_OBJ_END') return
    for (let token = this.token; ; token = this.advance()) {
      if (token !== 'T_STRING') this.expected('object key string')
      this.value(depth)
      if (this.advance() !== 'T_COLON') this.expected('colon')
      this.advance()
      this.value(depth)
      this.lua.rawSet(-3)
      if (this.advance() === 'T_OBJ_END') return
      if (this.token !== 'T_COMMA') this.expected('comma or object end')
    }
  }

  private advance(): string {
    let first = this.text.charAt(this.pos)
    while (first === ' ' || first === '\n' || first === '\t' || first === '\r') first = this.text.charAt(++this.pos)
    this.tokenStart = this.pos
    if (first === '"') return (this.token = this.scanString())
    const punctuation = PUNCTUATION.get(first)
    if (punctuation !== undefined) this.pos++
    return (this.token = punctuation ?? this.scanScalar())
  }

  private match(pattern: RegExp): string | undefined {
    pattern.lastIndex = this.pos
    if (!pattern.test(this.text)) return undefined
    return this.text.slice(this.pos, (this.pos = pattern.lastIndex))
  }

  private scanScalar(): string {
    const number = this.match(NUMBER)
    const text = (this.tokenText = number ?? this.match(WORD) ?? '')
    if (number !== undefined) return /[.eE]/.test(number) ? 'T_NUMBER' : 'T_INT'
    if (text === 'null') return 'T_NULL'
    if (text === 'true' || text === 'false') return 'T_BOOLEAN'
    return text !== '' && this.options.decode_invalid_numbers ? 'T_NUMBER' : 'invalid token'
  }

  private scanString(): string {
    this.pos++
    this.tokenText = this.match(PLAIN_RUN)!
    if (this.text[this.pos] !== '"') return this.scanEscapedString()
    this.pos++
    return 'T_STRING'
  }

  /** Gathers bytes, since a string joined from millions of pieces takes many times their size. */
  private scanEscapedString(): string {
    const out = (this.unescaped ??= new Writer()).reset().latin1(this.tokenText)
    while (this.text[this.pos] !== '"') {
      const fault = this.text[this.pos] === '\\' ? this.scanEscape(out) : 'unexpected end of string'
      if (fault !== undefined) {
        this.tokenStart = this.pos
        return fault
      }
      out.latin1(this.match(PLAIN_RUN)!)
    }
    this.tokenText = out.bytes.toString('latin1', 0, out.pos)
    this.pos++
    return 'T_STRING'
  }

  /** Returns what is wrong with the escape, if anything is. */
  private scanEscape(out: Writer): string | undefined {
    const code = this.text.charAt(this.pos + 1)
    if (code === 'u') {
      const units = this.match(UNICODE_ESCAPE)?.split(/\\u/i).slice(1)
      if (!units) return 'invalid unicode escape code'
      out.raw(Buffer.from(String.fromCharCode(...units.map((hex) => parseInt(hex, 16)))))
      return undefined
    }
    const character = ESCAPES.get(code)
    if (character === undefined) return 'invalid escape code'
    out.latin1(character)
    this.pos += 2
    return undefined
  }

  private expected(what: string): never {
    this.fail(`Expected ${what} but found ${this.token}`)
  }

  private fail(reason: string): never {
    const {line, column} = positionIn(this.text, this.tokenStart)
    throw new LuaError(`${reason} on line ${line} at character ${column}`)
  }
}
