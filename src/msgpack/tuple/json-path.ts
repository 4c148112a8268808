/** `[*]`: every element of an array. */
export const ANY_INDEX = -1

/** Updates and formats recurse once for each step. */
export const MAX_PATH_STEPS = 1000

/** A map key, an array index counted from 0, or ANY_INDEX. */
export type PathStep = string | number

export interface JsonPath {
  /** The steps up to the first mistake. */
  readonly steps: readonly PathStep[]
  /** Where each step ends, in characters. */
  readonly stepEnds: readonly number[]
  /** The position of the first mistake, from 1; 0 if there is none. */
  readonly errorAt: number
}

const EMPTY_PATH: JsonPath = {steps: [], stepEnds: [], errorAt: 0}
const NAME_START = /[\p{L}_]/uy
/** A pattern for the whole name would keep a way back for each of its characters. */
const NAME_END = /[^\p{L}\p{Nd}_]|$/gu
const DIGITS = /\d+/y

class PathScanner {
  pos = 0

  constructor(private readonly text: string) {}

  /** Undefined at a mistake, with `pos` on the character at fault. */
  step(): PathStep | undefined {
    const first = this.text[this.pos]
    if (first === '[') return this.advance() ? this.bracketed() : undefined
    if (first === '.') return this.advance() ? this.name() : undefined
    return this.pos === 0 ? this.name() : undefined
  }

  private name(): string | undefined {
    const start = (NAME_START.lastIndex = NAME_END.lastIndex = this.pos)
    if (!NAME_START.test(this.text)) return undefined
    return this.text.slice(start, (this.pos = NAME_END.exec(this.text)!.index))
  }

  private bracketed(): PathStep | undefined {
    const first = this.text[this.pos]!
    let step: PathStep | undefined
    if (first === '"' || first === "'") step = this.quoted(first)
    else if (first === '*') {
      this.pos++
      step = ANY_INDEX
    } else step = this.index()
    if (step === undefined || this.text[this.pos] !== ']') return undefined
    this.pos++
    return step
  }

  private quoted(quote: string): string | undefined {
    const start = this.pos + 1
    const end = this.text.indexOf(quote, start)
    this.pos = end < 0 ? this.text.length : end
    if (end <= start) return undefined
    this.pos++
    return this.text.slice(start, end)
  }

  private index(): number | undefined {
    const start = this.pos
    const number = Number(this.match(DIGITS) ?? 0)
    if (number > 0) return number - 1
    this.pos = start
    return undefined
  }

  private match(pattern: RegExp): string | undefined {
    pattern.lastIndex = this.pos
    const found = pattern.exec(this.text)?.[0]
    this.pos += found?.length ?? 0
    return found
  }

  /** Steps over a character that something must follow. */
  private advance(): boolean {
    if (this.pos + 1 === this.text.length) return false
    this.pos++
    return true
  }
}

/** Parses a path such as `a.b[1]["c d"]`. A step past MAX_PATH_STEPS is the last one read, and a mistake. */
export function parseJsonPath(text: string): JsonPath {
  if (text === '') return EMPTY_PATH
  const scanner = new PathScanner(text)
  const steps: PathStep[] = []
  const stepEnds: number[] = []
  while (scanner.pos < text.length) {
    const step = scanner.step()
    if (step === undefined) return {steps, stepEnds, errorAt: scanner.pos + 1}
    steps.push(step)
    stepEnds.push(scanner.pos)
    if (steps.length > MAX_PATH_STEPS) return {steps, stepEnds, errorAt: scanner.pos}
  }
  return {steps, stepEnds, errorAt: 0}
}

/** A step as Tarantool's messages show it. */
export function formatStep(step: PathStep): string {
  if (typeof step === 'string') return `["${step}"]`
  return step === ANY_INDEX ? '[*]' : `[${step + 1}]`
}
