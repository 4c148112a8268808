import {putDigits, putEightDigits} from './put-text.js'

const DOT = 0x2e
const ZERO = 0x30
const MINUS = 0x2d
const POWERS_OF_TEN = Float64Array.from({length: 17}, (_, power) => Number(`1e${power}`))
/** Splits a double into two halves whose products with 10^8 are exact. */
const SPLITTER = 2 ** 27 + 1
/** Rounding in the last step stays far below this, in units of the last digit. */
const MARGIN = 1e-6

/** The shortest text that reads back as this finite double, and as a double in JSON, YAML 1.1 and Lua alike. */
export function plainDoubleText(value: number): string {
  const text = Object.is(value, -0) ? '-0' : String(value)
  return text.includes('.') ? text : text.replace(/e|$/, '.0$&')
}

function putAscii(words: DataView, to: number, text: string): number {
  for (let at = 0; at < text.length; at++) words.setUint8(to + at, text.charCodeAt(at))
  return to + text.length
}

/** Puts `plainDoubleText(value)`, without making a string where the size of the value allows. */
export function putDouble(words: DataView, to: number, value: number): number {
  const size = Math.abs(value)
  words.setUint8(to, MINUS)
  const end = size >= 0.1 && size < 2 ** 32 ? putShortest(words, value < 0 ? to + 1 : to, size) : -1
  return end >= 0 ? end : putAscii(words, to, plainDoubleText(value))
}

/**
 * Tries the nearest decimals of 15, 16 and 17 digits, and takes the first that is closer to the value than to its
 * neighbours. Any shorter one is the 15-digit one without its last zeros. Returns -1 if it is too close to call.
 */
function putShortest(words: DataView, to: number, value: number): number {
  const whole = Math.floor(value)
  const point = putDigits(words, to, whole)
  const powerOfTwo = whole === 0 ? (0x80000000 >>> Math.clz32(value * 16)) / 16 : 0x80000000 >>> Math.clz32(whole)
  const halfGap = powerOfTwo * (1e8 / 2 ** 53)

  // The fraction times 10^8, exactly: `first` is its whole part, and `rest` what remains.
  const fraction = value - whole
  const spread = fraction * SPLITTER
  const upper = spread - (spread - fraction)
  let first = Math.floor(fraction * 1e8)
  let rest = upper * 1e8 - first + (fraction - upper) * 1e8
  if (rest < 0) {
    first--
    rest++
  }

  // `extra` is the number of decimals past the first eight.
  const fewest = 15 - 8 - (whole === 0 ? 0 : point - to)
  for (let extra = fewest; extra <= fewest + 2; extra++) {
    const scale = extra >= 0 ? POWERS_OF_TEN[extra]! : 1 / POWERS_OF_TEN[-extra]!
    const scaled = (extra >= 0 ? rest : first + rest) * scale
    const nearest = Math.floor(scaled + 0.5)
    const distance = Math.abs(scaled - nearest)
    const allowed = halfGap * scale
    if (distance > allowed + MARGIN) continue
    if (distance > allowed - MARGIN || distance > 0.5 - MARGIN) return -1
    if (extra < 0) return putDecimals(words, point, (nearest * POWERS_OF_TEN[-extra]!) | 0, 0)
    if (nearest === scale) return putDecimals(words, point, (first + 1) | 0, 0)
    return putDecimals(words, point, first | 0, (nearest * POWERS_OF_TEN[9 - extra]!) | 0)
  }
  return -1
}

/** Puts the point and 17 decimals, given as the first eight and the other nine, less the zeros at the end. */
function putDecimals(words: DataView, point: number, first: number, second: number): number {
  if (first >= 1e8) return -1
  words.setUint8(point, DOT)
  let end = putEightDigits(words, point + 1, first)
  if (second !== 0) {
    end = putEightDigits(words, end, (second / 10) | 0)
    words.setUint8(end++, ZERO + (second % 10))
  }
  while (end > point + 2 && words.getUint8(end - 1) === ZERO) end--
  return end
}

/** Puts Unix seconds with six decimals. */
export function putMicrosecondTime(words: DataView, to: number, seconds: number): number {
  if (!(seconds >= 0 && seconds < 2 ** 32)) return putAscii(words, to, seconds.toFixed(6))
  const whole = Math.floor(seconds)
  const microseconds = Math.floor((seconds - whole) * 1e6 + 0.5) | 0
  const carry = microseconds === 1e6 ? 1 : 0
  const point = putDigits(words, to, whole + carry)
  words.setUint8(point, DOT)
  return putEightDigits(words, point + 1, carry ? 0 : microseconds * 100) - 2
}
