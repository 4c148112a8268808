// The part of a declaration that follows its base type: `*name[3]`, `(*name)(int)`.
import {intern, MAX_SIZE_BYTES, pointerTo, qualified, referenceTo, sizeOf, variablePart, type CType} from '../ctype.js'
import {isAttributeWord, readAttributes, type Attributes} from './attributes.js'
import {isTypeKeyword} from './base-types.js'
import type {ExpressionReader} from './expression.js'
import {typedefNamed} from './scope.js'
import type {Token, Tokens} from './tokens.js'

export type Naming = 'named' | 'abstract' | 'either'
type Derivation = (base: CType) => CType

export interface Declarator {
  name: string | undefined
  derive: Derivation
}

export const isTagKeyword = (text: string) => text === 'struct' || text === 'union' || text === 'enum'

export function startsType({kind, text}: Token): boolean {
  if (kind !== 'word') return kind === 'type'
  return isTypeKeyword(text) || isTagKeyword(text) || isAttributeWord(text) || typedefNamed(text) !== undefined
}

export class DeclaratorReader {
  constructor(
    private readonly tokens: Tokens,
    private readonly expressions: ExpressionReader,
    private readonly readParameter: () => CType,
  ) {}

  /** Attributes of what is declared go into `attributes`. */
  read(naming: Naming, attributes: Attributes): Declarator {
    const {tokens} = this
    const steps = this.readPointers()
    let inner: Declarator = {name: undefined, derive: (type) => type}
    if (tokens.at('(') && (naming === 'named' || this.opensDeclarator())) {
      tokens.next()
      readAttributes(tokens, this.expressions, attributes)
      inner = this.read(naming, attributes)
      tokens.expect(')')
    } else if (tokens.peek().kind === 'word' && naming !== 'abstract' && !isAttributeWord(tokens.peek().text)) {
      inner.name = tokens.next().text
    } else if (naming === 'named') tokens.fail("'<identifier>' expected")
    steps.push(...this.readSuffixes().reverse(), inner.derive)
    readAttributes(tokens, this.expressions, attributes)
    return {name: inner.name, derive: (base) => steps.reduce((type, step) => step(type), base)}
  }

  /** Tells `(*)` from a list of parameters. */
  private opensDeclarator(): boolean {
    const first = this.tokens.peek(1)
    return /^__\w+(?:call|decl)$/.test(first.text) || !(first.text === ')' || first.text === '...' || startsType(first))
  }

  private readPointers(): Derivation[] {
    const steps: Derivation[] = []
    while (this.tokens.at('*') || this.tokens.at('&')) {
      const derive = this.tokens.next().text === '*' ? pointerTo : referenceTo
      const {qualifiers} = readAttributes(this.tokens, this.expressions, {qualifiers: 0})
      steps.push((type) => (type.kind === 'reference' ? this.refuseType() : qualified(derive(type), qualifiers)))
    }
    return steps
  }

  private readSuffixes(): Derivation[] {
    const steps: Derivation[] = []
    while (this.tokens.at('[') || this.tokens.at('(')) {
      steps.push(this.tokens.next().text === '[' ? this.readArray() : this.readFunction())
    }
    return steps
  }

  private readArray(): Derivation {
    const {tokens} = this
    readAttributes(tokens, this.expressions, {qualifiers: 0})
    const length = tokens.accept('?') ? '?' : tokens.at(']') ? undefined : this.expressions.readSize()
    tokens.expect(']')
    return (target) => {
      if (target.kind === 'reference') this.refuseType()
      const size = variablePart(target) ? undefined : sizeOf(target)
      if (size === undefined || (typeof length === 'number' && size * length > MAX_SIZE_BYTES)) {
        tokens.refuse('size of C type is unknown or too large')
      }
      return intern({kind: 'array', target, length})
    }
  }

  private readFunction(): Derivation {
    const {tokens} = this
    const parameters: CType[] = []
    let isVariadic = false
    while (!tokens.at(')') && !(isVariadic = tokens.accept('...'))) {
      const type = this.readParameter()
      if (type.kind === 'void') break
      parameters.push(
        type.kind === 'array' ? pointerTo(type.target) : type.kind === 'function' ? pointerTo(type) : type,
      )
      if (!tokens.accept(',')) break
    }
    tokens.expect(')')
    return (target) => {
      if (target.kind === 'function' || target.kind === 'array') this.refuseType()
      return intern({kind: 'function', target, parameters, isVariadic})
    }
  }

  private refuseType(): never {
    return this.tokens.refuse('invalid C type')
  }
}
