import {LuaError} from '../../../lua/lua-error.js'
import type {HostFunction, Lua} from '../../../lua/lua.js'
import * as arithmetic from './arithmetic.js'
import {digitCount, MAX_DIGITS, type Decimal} from './arithmetic.js'
import {binary, checkArgumentCount, checkDecimal, DecimalValue, pushDecimal, toDecimal, unary} from './value.js'

function comparison(holds: (order: number) => boolean): HostFunction {
  return (lua) => {
    if (lua.isNil(1) || lua.isNil(2)) throw new LuaError('attempt to compare decimal with nil')
    return lua.results(holds(arithmetic.compare(toDecimal(lua, 1), toDecimal(lua, 2))))
  }
}

function onlyArgument(lua: Lua, name: string): Decimal {
  checkArgumentCount(lua, name, 'decimal')
  return checkDecimal(lua, 1)
}

/** A scale that the value cannot have leaves it as it is. */
function toScale(name: string, operate: (value: Decimal, scale: number) => Decimal): HostFunction {
  return (lua) => {
    checkArgumentCount(lua, name, 'decimal', 'scale')
    const [value, scale] = [checkDecimal(lua, 1), Math.trunc(lua.toNumber(2))]
    const result = scale >= 0 && scale <= MAX_DIGITS ? operate(value, scale) : value
    return pushDecimal(lua, digitCount(result) > MAX_DIGITS ? value : result)
  }
}

/** A carry does not add a digit: 9.99 to one place is 10, not 10.0. */
function round(value: Decimal, scale: number): Decimal {
  const rounded = arithmetic.round(value, scale)
  const keptDigits = digitCount(value) - (value.scale - rounded.scale)
  return scale > 0 && digitCount(rounded) > Math.max(keptDigits, scale) ? arithmetic.round(rounded, scale - 1) : rounded
}

const equals = comparison((order) => order === 0)

export default {
  functions: {
    new: unary('new', (value) => value),
    abs: unary('abs', (value) => ({...value, negative: false})),
    round: toScale('round', round),
    rescale: toScale('rescale', (value, scale) => (scale > value.scale ? arithmetic.padded : round)(value, scale)),
    trim: (lua: Lua) => pushDecimal(lua, arithmetic.trim(onlyArgument(lua, 'trim'))),
    scale: (lua: Lua) => lua.results(Math.max(onlyArgument(lua, 'scale').scale, 0)),
    is_decimal: (lua: Lua) => lua.results(DecimalValue.is(lua, 1)),
    precision(lua: Lua) {
      const value = onlyArgument(lua, 'precision')
      return lua.results(Math.max(digitCount(value) - Math.min(value.scale, 0), value.scale))
    },
  },
  metamethods: {
    __add: binary(arithmetic.add),
    __sub: binary(arithmetic.subtract),
    __mul: binary(arithmetic.multiply),
    __div: binary(arithmetic.divide),
    __mod: binary(arithmetic.remainder),
    __unm: unary('minus', (value) => ({...value, negative: !value.negative && value.units !== 0n})),
    __lt: comparison((order) => order < 0),
    __le: comparison((order) => order <= 0),
    __eq: (lua: Lua) => (lua.isNil(1) || lua.isNil(2) ? lua.results(false) : equals(lua)),
    __tostring: (lua: Lua) => lua.results(arithmetic.format(checkDecimal(lua, 1))),
  },
}
