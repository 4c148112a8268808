import {putBytes, putDigits} from './text'

/** With more bits than this after the point, ten times the fraction would not fit. */
const MAX_FRACTION_BITS: u64 = 59
const ZERO = memory.data<u8>([0x30, 0x2e, 0x30])

/** Puts the shortest decimal that reads back as this double, as `plainDoubleText` has it; 0 for a rare one. */
export function putDouble(start: usize, value: f64): usize {
  const bits = reinterpret<u64>(abs(value))
  const fractionBits = 1075 - (bits >> 52)
  if (reinterpret<u64>(value) == 0) return putBytes(start, ZERO, 3)
  if (fractionBits > MAX_FRACTION_BITS) return 0
  const mantissa = (bits & 0xfffffffffffff) | 0x10000000000000
  store<u8>(start, 0x2d)
  let to = putDigits(value < 0 ? start + 1 : start, mantissa >> fractionBits)
  store<u8>(to, 0x2e)

  // In halves of the gap between doubles. Digits go on until what is left, or lacking, is within one of those.
  const one: u64 = 2 << fractionBits
  let rest = (mantissa << 1) & (one - 1)
  let slack: u64 = 1
  let digit: u64 = 0
  do {
    rest *= 10
    slack *= 10
    digit = rest >> (fractionBits + 1)
    rest &= one - 1
    store<u8>(++to, 0x30 + digit)
  } while (rest >= slack && rest + slack <= one)
  if (rest * 2 == one) return 0
  store<u8>(to, 0x30 + digit + (rest * 2 > one ? 1 : 0))
  return to + 1
}

/** Unix seconds from 0 to 2^32 with six decimals, as `putMicrosecondTime` has them. */
export function putMicrosecondTime(start: usize, seconds: f64): usize {
  const whole = floor(seconds)
  const microseconds = (whole as u64) * 1000000 + (floor((seconds - whole) * 1e6 + 0.5) as u64)
  const point = putDigits(start, microseconds / 1000000)
  // The leading 1 keeps the zeros, and becomes the point.
  const end = putDigits(point, 1000000 + (microseconds % 1000000))
  store<u8>(point, 0x2e)
  return end
}
