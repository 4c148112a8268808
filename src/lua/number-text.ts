const MAX_JS_DIGITS = 100

/** C's exponents have at least two digits. */
const widenExponent = (text: string) => text.replace(/e([+-])(\d)$/, 'e$10$2')

/** C's "%.Nf" of a finite number that is not negative. Like LuaJIT, and unlike C, it rounds an exact half up. */
export function formatFixed(value: number, precision: number): string {
  if (value < 1e21) return value.toFixed(Math.min(precision, MAX_JS_DIGITS))
  return `${BigInt(value)}${precision > 0 ? '.' : ''}${'0'.repeat(precision)}`
}

/** C's "%.Ne", on the same terms. */
export function formatExponential(value: number, precision: number): string {
  return widenExponent(value.toExponential(Math.min(precision, MAX_JS_DIGITS)))
}

/** C's "%.Ng", on the same terms. */
export function formatGeneral(value: number, precision: number, keepZeros = false): string {
  const digits = Math.max(precision, 1)
  const scientific = formatExponential(value, digits - 1)
  const exponent = Number(scientific.slice(scientific.indexOf('e') + 1))
  const text = exponent < -4 || exponent >= digits ? scientific : formatFixed(value, digits - 1 - exponent)
  return keepZeros || !text.includes('.') ? text : text.replace(/\.?0*(e|$)/, '$1')
}

export function isNegative(value: number): boolean {
  return value < 0 || Object.is(value, -0)
}

/** A number as Lua prints it. */
export function formatNumber(value: number, precision = 14): string {
  if (Number.isNaN(value)) return 'nan'
  const size = Math.abs(value)
  return (isNegative(value) ? '-' : '') + (size === Infinity ? 'inf' : formatGeneral(size, precision))
}

const UNUSUAL_NUMBER = /^[\t-\r ]*([+-]?)(?:(\d+|0x[\da-f]+|0b[01]{1,64})|(inf|infinity)|nan)[\t-\r ]*$/i

/** Reads the numbers that LuaJIT and Lua 5.4 disagree on: integers of any length, binary ones, "inf" and "nan". */
export function parseUnusualNumber(text: string): number | undefined {
  const match = UNUSUAL_NUMBER.exec(text)
  if (!match) return undefined
  const [, sign, integer, infinity] = match
  const size = infinity ? Infinity : Number(integer)
  return sign === '-' ? -size : size
}
