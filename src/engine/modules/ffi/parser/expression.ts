// Constant expressions. They have 32 bits; a value above the signed range is unsigned, and makes a result so.
import {alignmentOf, sizeOf, type CType} from '../ctype.js'
import {declarations} from './scope.js'
import type {Tokens} from './tokens.js'

/** Reads a type if one stands at the cursor. */
type TypeReader = () => CType | undefined
type Operation = (left: number, right: number) => number | boolean

/** From the loosest binding to the tightest. */
const LEVELS: Partial<Record<string, Operation>>[] = [
  {'||': (a, b) => a !== 0 || b !== 0},
  {'&&': (a, b) => a !== 0 && b !== 0},
  {'|': (a, b) => a | b},
  {'^': (a, b) => a ^ b},
  {'&': (a, b) => a & b},
  {'==': (a, b) => a === b, '!=': (a, b) => a !== b},
  {'<': (a, b) => a < b, '>': (a, b) => a > b, '<=': (a, b) => a <= b, '>=': (a, b) => a >= b},
  {'<<': (a, b) => a << b, '>>': (a, b) => (a < 0 ? a >> b : a >>> b)},
  {'+': (a, b) => a + b, '-': (a, b) => a - b},
  {'*': Math.imul, '/': (a, b) => a / b, '%': (a, b) => a % b},
]

/** What is left of a constant in an integer of this type. */
export function narrowConstant(value: number, type: CType): number {
  if (type.kind !== 'integer' || type.size > 4) return value
  const spare = 32 - type.size * 8
  return type.isUnsigned ? (value << spare) >>> spare : (value << spare) >> spare
}

export class ExpressionReader {
  constructor(
    private readonly tokens: Tokens,
    private readonly readType: TypeReader,
  ) {}

  read(): number {
    const condition = this.binary(0)
    if (!this.tokens.accept('?')) return condition
    const whenTrue = this.read()
    this.tokens.expect(':')
    const whenFalse = this.read()
    return condition === 0 ? whenFalse : whenTrue
  }

  readSize(): number {
    const size = this.read()
    return size >= 0 && size < 2 ** 31 ? size : this.tokens.refuse('size of C type is unknown or too large')
  }

  private binary(level: number): number {
    const operations = LEVELS[level]
    if (!operations) return this.unary()
    let left = this.binary(level + 1)
    while (this.tokens.peek().kind === 'symbol' && operations[this.tokens.peek().text]) {
      const operate = operations[this.tokens.next().text]!
      const right = this.binary(level + 1)
      const result = Number(operate(left, right))
      if (!Number.isFinite(result)) this.tokens.refuse('invalid value')
      left = Math.max(left, right) >= 2 ** 31 ? result >>> 0 : result | 0
    }
    return left
  }

  private unary(): number {
    const {tokens} = this
    if (tokens.accept('+')) return this.unary()
    if (tokens.accept('-')) return -this.unary() | 0
    if (tokens.accept('~')) return ~this.unary()
    if (tokens.accept('!')) return Number(this.unary() === 0)
    if (tokens.accept('(')) return this.parenthesized()
    if (tokens.accept('sizeof')) return this.measure(sizeOf)
    if (tokens.accept('__alignof__') || tokens.accept('__alignof')) return this.measure(alignmentOf)
    const {kind, text, value} = tokens.peek()
    const declaration = kind === 'word' ? declarations.get(text) : undefined
    const constant = declaration?.kind === 'constant' ? declaration.value : value
    if (constant === undefined) return tokens.fail('unexpected symbol')
    if (Number.isNaN(constant)) tokens.fail('malformed number')
    tokens.next()
    return constant
  }

  private parenthesized(): number {
    const cast = this.readType()
    if (cast) return this.readCast(cast)
    const value = this.read()
    this.tokens.expect(')')
    return value
  }

  /** As in LuaJIT, a cast sets the sign, and never cuts a value down. */
  private readCast(type: CType): number {
    this.tokens.expect(')')
    return 'size' in type && type.isUnsigned ? this.unary() >>> 0 : this.unary() | 0
  }

  private measure(measureOf: (type: CType) => number | undefined): number {
    this.tokens.expect('(')
    const type = this.readType() ?? this.tokens.fail('the size of an expression is not supported')
    this.tokens.expect(')')
    return measureOf(type) ?? this.tokens.refuse('size of C type is unknown or too large')
  }
}
