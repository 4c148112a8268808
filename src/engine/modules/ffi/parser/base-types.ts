// The types that keywords spell, such as `unsigned long int`.
import {BOOL, floatType, integerType, VOID, type CType} from '../ctype.js'

const SIZES = new Map(Object.entries({char: 1, short: 2, long: 8, __int8: 1, __int16: 2, __int32: 4, __int64: 8}))
const OTHERS = /^(?:void|bool|_Bool|int|float|double|unsigned|(?:__)?signed(?:__)?|_Complex|(?:__)?complex(?:__)?)$/

export const isTypeKeyword = (text: string) => SIZES.has(text) || OTHERS.test(text)

/** Undefined for a complex number. */
export function typeOfKeywords(words: string[]): CType | undefined {
  if (words.some((word) => /complex/i.test(word))) return undefined
  if (words.includes('void')) return VOID
  if (words.includes('bool') || words.includes('_Bool')) return BOOL
  if (words.includes('float')) return floatType(4)
  if (words.includes('double')) return floatType(words.includes('long') ? 16 : 8)
  const size = words.map((word) => SIZES.get(word)).find(Boolean) ?? 4
  return integerType(size, words.includes('unsigned'))
}
