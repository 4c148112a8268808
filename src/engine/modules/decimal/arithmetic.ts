// Decimals of 38 digits that keep their trailing zeros, as 1.10 does. An operation that fails gives undefined.

/** ±`units` × 10^-scale. The sign stands apart, since zero has one too. */
export interface Decimal {
  readonly negative: boolean
  readonly units: bigint
  readonly scale: number
}

export const MAX_DIGITS = 38
export const ONE: Decimal = {negative: false, units: 1n, scale: 0}
const TEXT = /^([+-]?)(?=\.?\d)(\d*)(?:\.(\d*))?(?:e([+-]?\d{1,9}))?$/i

const tenTo = (power: number) => 10n ** BigInt(power)
export const digitCount = ({units}: Decimal) => String(units).length

/** Rounds half away from zero to at most `scale` places. */
export function round(value: Decimal, scale: number): Decimal {
  const excess = value.scale - scale
  if (excess <= 0) return value
  if (excess > digitCount(value)) return {...value, units: 0n, scale}
  return {...value, units: (value.units + tenTo(excess) / 2n) / tenTo(excess), scale}
}

export function padded(value: Decimal, scale: number): Decimal {
  return {...value, units: value.units * tenTo(scale - value.scale), scale}
}

/** Drops trailing zeros, but keeps `minScale` places. */
export function trim(value: Decimal, minScale = 0): Decimal {
  let {units, scale} = value
  for (; scale > minScale && units % 10n === 0n; scale--) units /= 10n
  return {...value, units, scale}
}

/** Rounds an exact result to what a decimal can hold. */
export function fit(value: Decimal): Decimal | undefined {
  const rounded = round(value, Math.min(MAX_DIGITS, value.scale - (digitCount(value) - MAX_DIGITS)))
  if (digitCount(rounded) > MAX_DIGITS) return fit(rounded)
  if (digitCount(rounded) - rounded.scale <= MAX_DIGITS) return rounded
  return rounded.units === 0n ? {...rounded, scale: 1 - MAX_DIGITS} : undefined
}

/** The value of a text, which may not `fit`. Digits far past those that decide its rounding are dropped. */
export function parse(text: string): Decimal | undefined {
  const match = TEXT.exec(text)
  if (!match) return undefined
  const [, sign, whole = '', fraction = '', exponent = '0'] = match
  const digits = (whole + fraction).replace(/^0+/, '')
  const kept = digits.slice(0, 2 * MAX_DIGITS)
  const scale = fraction.length - Number(exponent) - (digits.length - kept.length)
  return {negative: sign === '-', units: BigInt(kept), scale}
}

export function format({negative, units, scale}: Decimal): string {
  const sign = negative ? '-' : ''
  if (scale <= 0) return `${sign}${units}${'0'.repeat(-scale)}`
  const digits = String(units).padStart(scale + 1, '0')
  return `${sign}${digits.slice(0, -scale)}.${digits.slice(-scale)}`
}

/** Both values as signed integers of one scale. */
function aligned(a: Decimal, b: Decimal): [bigint, bigint, number] {
  const scale = Math.max(a.scale, b.scale)
  const signed = (value: Decimal) => padded(value, scale).units * (value.negative ? -1n : 1n)
  return [signed(a), signed(b), scale]
}

const magnitude = (value: bigint) => (value < 0n ? -value : value)

export function compare(a: Decimal, b: Decimal): number {
  const [left, right] = aligned(a, b)
  return Math.sign(Number(left - right))
}

export function add(a: Decimal, b: Decimal): Decimal | undefined {
  const [left, right, scale] = aligned(a, b)
  const sum = left + right
  return fit({negative: sum < 0n || (a.negative && b.negative), units: magnitude(sum), scale})
}

export function subtract(a: Decimal, b: Decimal): Decimal | undefined {
  return add(a, {...b, negative: !b.negative})
}

export function multiply(a: Decimal, b: Decimal): Decimal | undefined {
  return fit({negative: a.negative !== b.negative, units: a.units * b.units, scale: a.scale + b.scale})
}

export function divide(a: Decimal, b: Decimal): Decimal | undefined {
  if (b.units === 0n) return undefined
  // With digits to spare, cutting the quotient off cannot change how it rounds.
  const extraDigits = MAX_DIGITS + 1 + digitCount(b)
  const dividend = a.units * tenTo(extraDigits)
  const idealScale = a.scale - b.scale
  const quotient = {negative: a.negative !== b.negative, units: dividend / b.units, scale: idealScale + extraDigits}
  return fit(dividend % b.units === 0n ? trim(quotient, idealScale) : quotient)
}

export function remainder(a: Decimal, b: Decimal): Decimal | undefined {
  const [left, right, scale] = aligned(a, b)
  if (right === 0n || magnitude(left / right) >= tenTo(MAX_DIGITS)) return undefined
  return fit({negative: a.negative, units: magnitude(left % right), scale})
}
