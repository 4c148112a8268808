import {parseUnusualNumber} from '../../../lua/number-text.js'

/** The unquoted words that Tarantool reads as something other than a string. */
export const KEYWORDS = new Map([
  ['true', true],
  ['yes', true],
  ['false', false],
  ['no', false],
  ['null', null],
  ['~', null],
])

const FRACTION = /^\s*[+-]?(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?\s*$/i

/** The number that Lua would read in the text, if any. */
export function parseNumber(text: string): number | undefined {
  return FRACTION.test(text) ? Number(text) : parseUnusualNumber(text)
}
