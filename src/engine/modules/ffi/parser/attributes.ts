// Qualifiers and compilers' attributes, which may stand almost anywhere in a declaration.
import {Qualifier} from '../ctype.js'
import type {ExpressionReader} from './expression.js'
import type {Tokens} from './tokens.js'

export interface Attributes {
  qualifiers: number
  isPacked?: boolean
  alignment?: number
  /** The size of an integer, from `mode(...)`. */
  size?: number
  /** The name in the library, from `asm("...")`. */
  symbol?: string
}

const MAX_ALIGNMENT = 16
const MODE_SIZES = new Map(Object.entries({QI: 1, HI: 2, SI: 4, DI: 8, word: 8, pointer: 8}))
const QUALIFIER = /^(?:(?:__)?(const|volatile)(?:__)?)$/
const IGNORED = /^(?:(?:__)?restrict(?:__)?|__extension__|__(?:cdecl|stdcall|fastcall|thiscall|ptr64))$/
const WITH_ARGUMENTS = /^(?:(?:__)?asm(?:__)?|__attribute(?:__)?|__declspec)$/

export const isAttributeWord = (text: string) => QUALIFIER.test(text) || IGNORED.test(text) || WITH_ARGUMENTS.test(text)

const bare = (text: string) => text.replace(/^__|__$/g, '')

function readOne(tokens: Tokens, expressions: ExpressionReader, into: Attributes): void {
  const name = bare(tokens.next().text)
  if (name === 'vector_size') tokens.refuse('vector types are not supported by the bundled engine')
  if (name === 'packed') into.isPacked = true
  if (name === 'aligned') into.alignment = MAX_ALIGNMENT
  if (!tokens.accept('(')) return
  if (name === 'aligned' || name === 'align') into.alignment = 2 ** (31 - Math.clz32(expressions.readSize() || 1))
  if (name === 'mode') into.size = MODE_SIZES.get(bare(tokens.peek().text)) ?? tokens.fail('unsupported mode')
  tokens.skipTo(')')
}

function readSymbol(tokens: Tokens): string {
  let symbol = ''
  while (tokens.peek().kind === 'string') symbol += tokens.next().text.slice(1, -1)
  return symbol
}

/** Reads all that stand at the cursor. */
export function readAttributes(tokens: Tokens, expressions: ExpressionReader, into: Attributes): Attributes {
  while (tokens.peek().kind === 'word' && isAttributeWord(tokens.peek().text)) {
    const word = bare(tokens.next().text)
    if (word === 'const' || word === 'volatile') into.qualifiers |= Qualifier[word]
    if (word !== 'asm' && word !== 'attribute' && word !== 'declspec') continue
    tokens.expect('(')
    if (word === 'attribute') tokens.expect('(')
    if (word === 'asm') into.symbol = readSymbol(tokens)
    else while (tokens.peek().kind === 'word' || tokens.at(',')) readOne(tokens, expressions, into)
    if (word === 'attribute') tokens.expect(')')
    tokens.expect(')')
  }
  return into
}
