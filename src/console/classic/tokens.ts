import {CtlError, ExitCode} from '../../errors/ctl-error.js'

/** A number is kept as typed, so that no digit is lost before its type is chosen. */
export type Literal = {type: 'integer' | 'double' | 'string'; text: string} | {type: 'constant'; value: boolean | null}

const CONSTANTS = new Map([
  ['null', null],
  ['true', true],
  ['false', false],
])
const ESCAPES: Record<string, string> = {n: '\n', r: '\r', t: '\t', 0: '\0'}

/** Reads a statement of the classic language piece by piece. Keywords match in any letter case. */
export class Tokens {
  private rest: string

  constructor(text: string) {
    this.rest = text.trim()
  }

  /** Takes the next piece if `pattern` matches there. */
  match(pattern: RegExp): string | undefined {
    const found = new RegExp(`^(?:${pattern.source})`, 'isu').exec(this.rest)?.[0]
    if (found !== undefined) this.rest = this.rest.slice(found.length).trimStart()
    return found
  }

  /** Takes one of the keywords and returns it, in lower case. */
  keyword<Word extends string>(...words: Word[]): Word | undefined {
    return words.find((word) => this.match(new RegExp(`${word}\\b`)) !== undefined)
  }

  expect(pattern: RegExp, what: string): string {
    return this.match(pattern) ?? this.fail(what)
  }

  expectKeyword<Word extends string>(...words: Word[]): Word {
    return this.keyword(...words) ?? this.fail(words.join(' or ').toUpperCase())
  }

  /** A quote inside is written `''` or `\'`. */
  string(): string {
    return this.expect(/'(?:[^'\\]|''|\\.)*'/, 'a string in single quotes')
      .slice(1, -1)
      .replace(/''|\\(.)/gsu, (_, escaped?: string) => (escaped === undefined ? "'" : (ESCAPES[escaped] ?? escaped)))
  }

  literal(): Literal {
    if (this.rest.startsWith("'")) return {type: 'string', text: this.string()}
    const constant = this.keyword(...CONSTANTS.keys())
    if (constant) return {type: 'constant', value: CONSTANTS.get(constant) ?? null}
    const text = this.expect(/[-+]?\d+(?:\.\d+)?(?:e[-+]?\d+)?\b/, 'a number or a string in single quotes')
    if (/[.e]/i.test(text)) return {type: 'double', text}
    if (BigInt(text) >= 2n ** 64n || BigInt(text) < -(2n ** 63n)) throw syntaxError(`${text} does not fit in 64 bits`)
    return {type: 'integer', text}
  }

  takeRest(): string {
    return this.match(/.*/) ?? ''
  }

  expectEnd(): void {
    this.expect(/;?$/, 'the end of the statement')
  }

  fail(what: string): never {
    throw syntaxError(`expected ${what} ${this.rest === '' ? 'at the end' : `at "${this.rest.slice(0, 30)}"`}`)
  }
}

export function syntaxError(message: string): CtlError {
  return new CtlError(message, ['type HELP for the statements'], ExitCode.usage)
}
