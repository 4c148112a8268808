import {parseUnusualNumber} from '../lua/number-text.js'

/** The unquoted words that Tarantool reads as something other than a string. */
export const KEYWORDS = new Map([
  ['true', true],
  ['yes', true],
  ['false', false],
  ['no', false],
  ['null', null],
  ['~', null],
])

const FRACTION = /^\s*[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?\s*$/i

const HEX_FRACTION = /^\s*([+-]?)0x(?=\.?[\da-f])([\da-f]*)(?:\.([\da-f]*))?(?:p([+-]?\d+))?\s*$/i

function parseHexFraction(text: string): number | undefined {
  const match = HEX_FRACTION.exec(text)
  if (!match) return undefined
  const [, sign, whole = '', fraction = '', exponent = '0'] = match
  return (sign === '-' ? -1 : 1) * parseInt(whole + fraction, 16) * 2 ** (Number(exponent) - 4 * fraction.length)
}

/** The number that Lua would read in the text, if any. */
export function parseNumber(text: string): number | undefined {
  return FRACTION.test(text) ? Number(text) : (parseUnusualNumber(text) ?? parseHexFraction(text))
}
