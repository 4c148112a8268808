/** The unquoted words that Tarantool reads as something other than a string. */
export const KEYWORDS = new Map([
  ['true', true],
  ['yes', true],
  ['false', false],
  ['no', false],
  ['null', null],
  ['~', null],
])

const NUMBER = /^([+-]?)(?:((?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?|0x[\da-f]+|0b[01]+)|(inf|infinity)|nan)$/i

/** The number that Lua would read in the text, if any. */
export function parseNumber(text: string): number | undefined {
  const match = NUMBER.exec(text.trim())
  if (!match) return undefined
  const [, sign, finite, infinite] = match
  return (sign === '-' ? -1 : 1) * (infinite === undefined ? Number(finite) : Infinity)
}
