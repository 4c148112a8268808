import {LuaError} from '../../../../lua/lua-error.js'
import type {CType} from '../ctype.js'

/** What a `$` stands for: a type, a name or a number. */
export type Parameter = CType | string | number

export interface Token {
  kind: 'word' | 'number' | 'string' | 'symbol' | 'type' | 'directive' | 'end'
  text: string
  line: number
  value?: number
  type?: CType
}

const TOKEN = new RegExp(
  [
    String.raw`(?<blank>\s+|\\\r?\n|//.*|/\*[^]*?(?:\*/|$))`,
    String.raw`(?<word>[A-Za-z_\x80-\xff][\w\x80-\xff]*)`,
    String.raw`(?<number>\d[\w.]*|'(?:\\.[^']*|[^'\\])')`,
    String.raw`(?<string>"(?:\\.|[^"\\])*")`,
    String.raw`(?<directive>#.*)`,
    String.raw`\.\.\.|<<|>>|[<>=!]=|&&|\|\||[^]`,
  ].join('|'),
  'g',
)
const KINDS = ['word', 'number', 'string', 'directive'] as const
const ESCAPES: Record<string, number> = {a: 7, b: 8, t: 9, n: 10, v: 11, f: 12, r: 13, e: 27}

function characterCode(text: string): number {
  if (!text.startsWith('\\')) return text.charCodeAt(0)
  if (text[1] === 'x') return parseInt(text.slice(2), 16)
  return /\d/.test(text) ? parseInt(text.slice(1), 8) : (ESCAPES[text[1]!] ?? text.charCodeAt(1))
}

/** NaN for anything but an integer of 32 bits, which is all that LuaJIT's declarations know. */
function numberValue(text: string): number {
  if (text.startsWith("'")) return (characterCode(text.slice(1, -1)) << 24) >> 24
  const digits = /^(0x[\da-f]+|0[0-7]*|[1-9]\d*)[ul]*$/i.exec(text)?.[1]
  const value = digits !== undefined && /^0\d/.test(digits) ? parseInt(digits, 8) : Number(digits)
  return value < 2 ** 32 ? value : NaN
}

function parameterToken(parameter: Parameter | undefined, line: number): Token {
  if (parameter === undefined) throw new LuaError('wrong number of type parameters')
  if (typeof parameter === 'string') return {kind: 'word', text: parameter, line}
  if (typeof parameter === 'number') return {kind: 'number', text: String(parameter), line, value: parameter}
  return {kind: 'type', text: '$', line, type: parameter}
}

function tokenize(source: string, parameters: Parameter[] | undefined): Token[] {
  const tokens: Token[] = []
  const unused = [...(parameters ?? [])]
  let line = 1
  for (const {0: text, groups = {}} of source.matchAll(TOKEN)) {
    const kind = KINDS.find((name) => groups[name] !== undefined) ?? 'symbol'
    if (groups.blank !== undefined) line += text.split('\n').length - 1
    else if (text === '$' && parameters) tokens.push(parameterToken(unused.shift(), line))
    else tokens.push({kind, text, line, value: kind === 'number' ? numberValue(text) : undefined})
  }
  if (unused.length > 0) throw new LuaError('wrong number of type parameters')
  return [...tokens, {kind: 'end', text: '<eof>', line}]
}

/** A cursor over the tokens of C declarations. */
export class Tokens {
  private readonly tokens: Token[]
  private position = 0

  constructor(source: string, parameters?: Parameter[]) {
    this.tokens = tokenize(source, parameters)
  }

  peek(ahead = 0): Token {
    return this.tokens[Math.min(this.position + ahead, this.tokens.length - 1)]!
  }

  next(): Token {
    const token = this.peek()
    this.position++
    return token
  }

  at(text: string): boolean {
    return this.peek().text === text
  }

  accept(text: string): boolean {
    const isThere = this.at(text)
    if (isThere) this.position++
    return isThere
  }

  expect(text: string): void {
    if (!this.accept(text)) this.fail(`'${text}' expected`)
  }

  /** Passes over everything up to the bracket that closes one just read. */
  skipTo(closing: ')' | '}'): void {
    const opening = closing === ')' ? '(' : '{'
    for (let depth = 1; depth > 0; this.position++) {
      if (this.peek().kind === 'end') this.expect(closing)
      depth += Number(this.at(opening)) - Number(this.at(closing))
    }
  }

  fail(problem: string): never {
    return this.refuse(`${problem} near '${this.peek().text}'`)
  }

  /** Fails without naming the token. */
  refuse(problem: string): never {
    const {line} = this.peek()
    throw new LuaError(line > 1 ? `${problem} at line ${line}` : problem)
  }
}
