import type {TextBuffer} from './text-buffer.js'

const [DOT, ZERO, MINUS] = [0x2e, 0x30, 0x2d]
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

/** Writes `plainDoubleText(value)`, without making a string where the size of the value allows. */
export function writeDouble(out: TextBuffer, value: number): void {
  const start = out.pos
  const size = Math.abs(value)
  if (size >= 1 && size < 2 ** 32) {
    if (value < 0) out.byte(MINUS)
    if (writeShortest(out, size)) return
  }
  out.pos = start
  out.text(plainDoubleText(value))
}

/**
 * Tries the nearest decimals of 15, 16 and 17 digits, and takes the first that is closer to the value than to its
 * neighbours. Any shorter one is the 15-digit one without its last zeros. False if it is too close to call.
 */
function writeShortest(out: TextBuffer, value: number): boolean {
  const whole = Math.floor(value)
  const start = out.pos
  const wholeDigits = out.digits(whole).pos - start
  const halfGap = ((0x80000000 >>> Math.clz32(whole)) * 1e8) / 2 ** 53

  // The fraction times 10^8, exactly: `first` is its whole part, and `rest` what remains.
  const fraction = value - whole
  const spread = fraction * SPLITTER
  const upper = spread - (spread - fraction)
  let first = Math.floor(fraction * 1e8)
  let rest = upper * 1e8 - first + (fraction - upper) * 1e8
  if (rest < 0) [first, rest] = [first - 1, rest + 1]

  for (let extra = 15 - 8 - wholeDigits; extra <= 17 - 8 - wholeDigits; extra++) {
    const scale = extra >= 0 ? POWERS_OF_TEN[extra]! : 1 / POWERS_OF_TEN[-extra]!
    const scaled = (extra >= 0 ? rest : first + rest) * scale
    const nearest = Math.floor(scaled + 0.5)
    const distance = Math.abs(scaled - nearest)
    const allowed = halfGap * scale
    if (distance > allowed + MARGIN) continue
    if (distance > allowed - MARGIN || distance > 0.5 - MARGIN) return false
    if (extra < 0) return writeDecimals(out, nearest * POWERS_OF_TEN[-extra]!, 0)
    return nearest === scale
      ? writeDecimals(out, first + 1, 0)
      : writeDecimals(out, first, nearest * POWERS_OF_TEN[8 - extra]!)
  }
  return false
}

/** Writes 16 decimals from their two halves, less the zeros at the end. */
function writeDecimals(out: TextBuffer, first: number, second: number): boolean {
  if (first >= 1e8) return false
  const shortest = out.byte(DOT).pos + 1
  out.eightDigits(first)
  if (second !== 0) out.eightDigits(second)
  const {bytes} = out
  let end = out.pos
  while (end > shortest && bytes[end - 1] === ZERO) end--
  out.pos = end
  return true
}

/** Writes Unix seconds with six decimals. */
export function writeMicrosecondTime(out: TextBuffer, seconds: number): void {
  if (!(seconds >= 0 && seconds < 2 ** 32)) return void out.text(seconds.toFixed(6))
  const whole = Math.floor(seconds)
  const microseconds = Math.floor((seconds - whole) * 1e6 + 0.5)
  const carry = microseconds === 1e6 ? 1 : 0
  out.digits(whole + carry).byte(DOT)
  out.eightDigits(carry ? 0 : microseconds * 100).pos -= 2
}
