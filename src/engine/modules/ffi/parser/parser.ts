// C declarations, as LuaJIT reads them: without a preprocessor, and with `$` for parameters and `[?]` for a length.
import {integerType, intern, MAX_SIZE_BYTES, newTaggedType, qualified, Qualifier, sizeOf} from '../ctype.js'
import type {CType, Tag} from '../ctype.js'
import {readAttributes, type Attributes} from './attributes.js'
import {isTypeKeyword, typeOfKeywords} from './base-types.js'
import {DeclaratorReader, isTagKeyword, startsType, type Naming} from './declarators.js'
import {ExpressionReader, narrowConstant} from './expression.js'
import {layOut, type Member} from './layout.js'
import {allOrNothing, declarations, declare, taggedTypes, typedefNamed} from './scope.js'
import {Tokens, type Parameter} from './tokens.js'

interface Specifiers {
  base: CType
  attributes: Attributes
  storage: Set<string>
}

const STORAGE = /^(?:typedef|extern|static|auto|register|(?:__)?inline(?:__)?)$/
const BAD_SIZE = 'size of C type is unknown or too large'

class Parser {
  private readonly expressions: ExpressionReader
  private readonly declarators: DeclaratorReader
  /** The stack of `#pragma pack`. */
  private readonly packings = [Infinity]

  constructor(
    private readonly tokens: Tokens,
    /** Whether `struct name` may bring a new name. */
    private readonly mayNameTags: boolean,
  ) {
    this.expressions = new ExpressionReader(tokens, () => (startsType(tokens.peek()) ? this.readType() : undefined))
    this.declarators = new DeclaratorReader(tokens, this.expressions, () => this.readType('either'))
  }

  readType(naming: Naming = 'abstract'): CType {
    const {type, attributes} = this.readDeclarator(this.readSpecifiers(), naming)
    return aligned(type, attributes)
  }

  readDeclarations(): void {
    const {tokens} = this
    while (tokens.peek().kind !== 'end') {
      if (tokens.peek().kind === 'directive') this.obey()
      else if (!tokens.accept(';')) this.readDeclaration()
    }
  }

  private obey(): void {
    const directive = this.tokens.peek().text
    const word = /^#\s*([a-z]\w*)/i.exec(directive)?.[1] ?? 'line'
    if (word !== 'pragma' && word !== 'line') this.tokens.refuse(`unexpected symbol near '${word}'`)
    this.tokens.next()
    const words = /^#\s*pragma\s+pack\s*\((.*)\)/.exec(directive)?.[1]
    if (words === undefined) return
    if (words.includes('push')) this.packings.push(this.packings.at(-1)!)
    if (words.includes('pop') && this.packings.length > 1) this.packings.pop()
    const packing = Number(/\d+/.exec(words)?.[0])
    if (packing || words.trim() === '') this.packings[this.packings.length - 1] = packing || Infinity
  }

  private readDeclaration(): void {
    const {tokens} = this
    const specifiers = this.readSpecifiers()
    if (tokens.accept(';') || tokens.peek().kind === 'end') return
    do {
      const {name = '', type, attributes} = this.readDeclarator(specifiers, 'named')
      if (specifiers.storage.has('typedef')) declare(name, {kind: 'typedef', type: aligned(type, attributes)})
      else if (tokens.at('=') || (specifiers.storage.has('static') && type.kind !== 'function')) {
        if (!declarations.has(name)) declare(name, {kind: 'constant', value: this.readConstant(type)})
      } else declare(name, {kind: 'external', type, symbol: attributes.symbol ?? name})
      if (type.kind === 'function' && tokens.accept('{')) return tokens.skipTo('}')
    } while (tokens.accept(','))
    if (tokens.peek().kind !== 'end') tokens.expect(';')
  }

  private readConstant(type: CType): number {
    const isConstant = type.kind === 'integer' && type.size <= 4 && type.qualifiers & Qualifier.const
    if (!isConstant) this.tokens.refuse('invalid C type')
    this.tokens.expect('=')
    return narrowConstant(this.expressions.read(), type)
  }

  private readDeclarator(specifiers: Specifiers, naming: Naming): Omit<Member, 'bitWidth'> {
    const attributes = {...specifiers.attributes}
    const {name, derive} = this.declarators.read(naming, attributes)
    let {base} = specifiers
    if (attributes.size && base.kind === 'integer') base = integerType(attributes.size, base.isUnsigned)
    return {name, type: derive(qualified(base, specifiers.attributes.qualifiers)), attributes}
  }

  private readSpecifiers(): Specifiers {
    const {tokens} = this
    const attributes: Attributes = {qualifiers: 0}
    const storage = new Set<string>()
    const keywords: string[] = []
    let base: CType | undefined
    for (;;) {
      readAttributes(tokens, this.expressions, attributes)
      const {text, type = typedefNamed(text)} = tokens.peek()
      if (STORAGE.test(text)) storage.add(tokens.next().text)
      else if (base) break
      else if (isTypeKeyword(text)) keywords.push(tokens.next().text)
      else if (keywords.length > 0) break
      else if (isTagKeyword(text)) base = this.readTagged()
      else {
        base = type ?? tokens.fail('declaration specifier expected')
        tokens.next()
      }
    }
    base ??= typeOfKeywords(keywords) ?? tokens.refuse('complex numbers are not supported by the bundled engine')
    return {base, attributes, storage}
  }

  private readTagged(): CType {
    const {tokens} = this
    const keyword = tokens.next().text as Tag['keyword']
    const attributes = readAttributes(tokens, this.expressions, {qualifiers: 0})
    const name = tokens.peek().kind === 'word' ? tokens.next().text : undefined
    let type = name === undefined ? undefined : taggedTypes.get(name)
    if (type && type.tag.keyword !== keyword) tokens.refuse(`attempt to redefine '${type.tag.name}'`)
    if (!type && name !== undefined && !this.mayNameTags) tokens.refuse(`undeclared or implicit tag '${name}'`)
    type ??= newTaggedType(keyword, name)
    if (name !== undefined) taggedTypes.set(name, type)
    if (name !== undefined && !tokens.at('{')) return type
    const {tag} = type
    if (tag.layout) tokens.refuse(`attempt to redefine '${tag.name}'`)
    tokens.expect('{')
    const members = keyword === 'enum' ? this.readEnumerators(tag) : this.readMembers(tag)
    const {qualifiers} = readAttributes(tokens, this.expressions, attributes)
    const layout = layOut(members, keyword === 'union', attributes, this.packings.at(-1)!)
    if (layout.size > MAX_SIZE_BYTES) tokens.refuse(BAD_SIZE)
    tag.layout = layout
    return qualified(type, qualifiers)
  }

  /** Gives the integer that holds the enum, as its one member. */
  private readEnumerators(tag: Tag): Member[] {
    const {tokens} = this
    let value = 0
    do {
      const {kind, text: name} = tokens.peek()
      if (name === '}' && tag.constants.size > 0) break
      if (kind !== 'word') tokens.fail("'<identifier>' expected")
      if (declarations.has(name)) tokens.refuse(`attempt to redefine '${name}'`)
      tokens.next()
      if (tokens.accept('=')) value = this.expressions.read()
      tag.constants.set(name, value)
      declare(name, {kind: 'constant', value: value++})
    } while (tokens.accept(','))
    tokens.expect('}')
    const isUnsigned = [...tag.constants.values()].every((constant) => constant >= 0)
    return [{name: undefined, type: integerType(4, isUnsigned), attributes: {qualifiers: 0}, bitWidth: undefined}]
  }

  private readMembers(tag: Tag): Member[] {
    const {tokens} = this
    const members: Member[] = []
    while (!tokens.accept('}')) {
      const specifiers = this.readSpecifiers()
      const {base} = specifiers
      if (base.kind === 'enum') base.tag.constants.forEach((value, name) => tag.constants.set(name, value))
      do {
        const member = this.readDeclarator(specifiers, 'either')
        const bitWidth = tokens.accept(':') ? this.expressions.readSize() : undefined
        readAttributes(tokens, this.expressions, member.attributes)
        if (specifiers.storage.has('static')) tag.constants.set(member.name ?? '', this.readConstant(member.type))
        else this.addMember(members, {...member, bitWidth})
      } while (tokens.accept(','))
      tokens.expect(';')
    }
    return members
  }

  private addMember(members: Member[], member: Member): void {
    const {name, type, bitWidth} = member
    if (name === undefined && bitWidth === undefined && type.kind !== 'record') return
    // Only the last member may be an array without a length.
    const previous = members.at(-1)?.type
    if (previous && sizeOf(previous) === undefined) this.tokens.refuse(`'}' expected near '${name ?? ':'}'`)
    if (sizeOf(type) === undefined && type.kind !== 'array') this.tokens.refuse(BAD_SIZE)
    if (bitWidth !== undefined) {
      const fits = ['integer', 'bool', 'enum'].includes(type.kind) && bitWidth <= sizeOf(type)! * 8
      if (!fits || (bitWidth === 0 && name !== undefined)) this.tokens.refuse("invalid value near ':'")
    }
    members.push(member)
  }
}

const aligned = (type: CType, {alignment}: Attributes) => (alignment ? intern(type, type.qualifiers, alignment) : type)

/** `ffi.cdef` */
export function parseDeclarations(source: string, parameters: Parameter[]): void {
  allOrNothing(() => new Parser(new Tokens(source, parameters), true).readDeclarations())
}

/** A name keeps its meaning for good, so the text of a type does too. */
const parsedTypes = new Map<string, CType>()

/** A type without a name, such as `int *[3]`. */
export function parseType(source: string, parameters?: Parameter[]): CType {
  const known = parameters?.length ? undefined : parsedTypes.get(source)
  if (known) return known
  const tokens = new Tokens(source, parameters)
  const type = allOrNothing(() => new Parser(tokens, false).readType())
  if (tokens.peek().kind !== 'end') tokens.expect('<eof>')
  // Each `struct {...}` is a type of its own.
  if (!/[{$]/.test(source)) parsedTypes.set(source, type)
  return type
}
