// Roots, powers and logarithms. decimal.js finds the digits; it drops trailing zeros, which are put back here.
import {Decimal as DecimalJs} from 'decimal.js'
import {
  digitCount,
  divide,
  fit,
  format,
  MAX_DIGITS,
  ONE,
  padded,
  parse,
  round,
  trim,
  type Decimal,
} from './arithmetic.js'
import {binary, unary} from './value.js'

const WORKING_DIGITS = 60
const MAX_EXACT_POWER_DIGITS = 4000
const Precise = DecimalJs.clone({precision: WORKING_DIGITS, maxE: 1000, minE: -1000})

const precise = (value: Decimal) => new Precise(format(value))

/** With every working digit, so that `fit` leaves as many as a decimal holds. */
function fromPrecise(result: DecimalJs): Decimal | undefined {
  const value = parse(result.toExponential(WORKING_DIGITS - 1))
  return value && {...value, negative: result.isNegative()}
}

/** A result that is exact has no more than `idealScale` places of zeros. */
function finish(result: DecimalJs, idealScale?: number): Decimal | undefined {
  const value = fromPrecise(result)
  if (!value) return undefined
  return fit(idealScale !== undefined && result.precision() <= MAX_DIGITS ? trim(value, idealScale) : value)
}

function power(base: Decimal, exponent: Decimal): Decimal | undefined {
  if (base.units === 0n && exponent.units === 0n) return undefined
  if (base.units === 0n) return exponent.negative ? undefined : {...base, negative: false, scale: 0}
  const whole = trim(exponent)
  const count = whole.scale <= 0 ? Number(padded(whole, 0).units) : Infinity
  if (count * digitCount(base) > MAX_EXACT_POWER_DIGITS) return finish(precise(base).pow(precise(exponent)))
  const exact = {
    negative: base.negative && count % 2 === 1,
    units: base.units ** BigInt(count),
    scale: base.scale * count,
  }
  return exponent.negative ? divide(ONE, exact) : fit(exact)
}

function naturalLog(value: Decimal): Decimal | undefined {
  const result = finish(precise(value).ln(), 0)
  return result && round(result, MAX_DIGITS - 1)
}

export default {
  pow: binary(power),
  ln: unary('ln', naturalLog),
  log10: unary('log10', (value) => finish(precise(value).log(10), 0)),
  exp: unary('exp', (value) => finish(precise(value).exp(), value.units === 0n ? 0 : undefined)),
  sqrt: unary('sqrt', (value) => finish(precise(value).sqrt(), Math.ceil(value.scale / 2))),
}
