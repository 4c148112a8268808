import {constants} from 'node:buffer'

const SLICE_CHARACTERS = 1 << 20

/**
 * As `text.replace` with a global pattern that matches one character at a time. V8 lists all the matches first, and
 * aborts if they are too many, so long text is taken in slices.
 */
export function replaceEach(text: string, pattern: RegExp, replace: (match: string, offset: number) => string): string {
  if (text.length <= SLICE_CHARACTERS) return text.replace(pattern, replace)
  let result = ''
  for (let start = 0; start < text.length; start += SLICE_CHARACTERS) {
    const slice = text.slice(start, start + SLICE_CHARACTERS)
    result += slice.replace(pattern, (match, offset: number) => replace(match, start + offset))
  }
  return result
}

/** The line and the column of an offset, both from 1. */
export function positionIn(text: string, offset: number): {line: number; column: number} {
  let line = 1
  let lineStart = 0
  for (let at = 0; at < offset; at++) {
    if (text.charCodeAt(at) !== 0x0a) continue
    line++
    lineStart = at + 1
  }
  return {line, column: offset - lineStart + 1}
}

/** Says which of V8's own limits an error stands for, if it does for one. */
export function explainRuntimeLimit(error: unknown): string | undefined {
  if (!(error instanceof Error)) return undefined
  if (/^(Invalid string length|Cannot create a string longer)/.test(error.message)) {
    return `a string is longer than the limit of ${Math.round(constants.MAX_STRING_LENGTH / 2 ** 20)} MiB`
  }
  if (!(error instanceof RangeError)) return undefined
  if (error.message === 'Maximum call stack size exceeded') return 'stack overflow'
  return error.message === 'Array buffer allocation failed' ? 'not enough memory' : undefined
}
