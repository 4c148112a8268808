import {putDoubleText} from './host'

/** Exact up to 22. */
export function powerOfTen(exponent: i32): f64 {
  let power: f64 = 1
  for (let left = exponent; left > 0; left--) power *= 10
  return power
}

/** Writes the last digits of the value from `start` up to `end`. */
function putDigits(start: usize, end: usize, value: u64): usize {
  let rest = value
  for (let to = end; to > start;) {
    // V8 multiplies in place of dividing only in 32 bits.
    const tenth = rest >> 32 == 0 ? (((rest as u32) / 10) as u64) : rest / 10
    store<u8>(--to, 0x30 + rest - tenth * 10)
    rest = tenth
  }
  return end
}

export function putUnsigned(to: usize, value: u64): usize {
  let length: usize = 1
  for (let power: u64 = 10; power <= value && length < 20; power *= 10) length++
  return putDigits(to, to + length, value)
}

export function putInteger(to: usize, value: i64): usize {
  store<u8>(to, 0x2d)
  return value < 0 ? putUnsigned(to + 1, -value) : putUnsigned(to, value)
}

/** C's "%.*g" of a number with a fraction, for up to 14 digits. The host takes exponents and close roundings. */
export function putDouble(start: usize, value: f64, digits: i32): usize {
  const size = abs(value)
  const least = powerOfTen(digits - 1)
  if (size < 0.001 || size >= least) return putDoubleText(start, value, digits)
  let decimals = 0
  let scale: f64 = 1
  for (; size * scale < least; scale *= 10) decimals++
  // Below 1e14, the product is off by less than 0.01.
  const rounded = nearest(size * scale)
  if (abs(size * scale - rounded) > 0.48) return putDoubleText(start, value, digits)
  const whole = (rounded as u64) / (scale as u64)
  store<u8>(start, 0x2d)
  const point = putUnsigned(value < 0 ? start + 1 : start, whole)
  const fraction = (rounded as u64) - whole * (scale as u64)
  if (fraction == 0) return point
  store<u8>(point, 0x2e)
  let end = putDigits(point + 1, point + 1 + decimals, fraction)
  while (load<u8>(end - 1) == 0x30) end--
  return end
}
