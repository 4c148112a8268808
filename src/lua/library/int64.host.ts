import {LuaType} from '../c-api.js'
import {unbox, userdataTypeOf} from '../cdata.js'
import {Int64, pushInt64, pushInteger, pushUint64, toBigInt, toCInteger, Uint64} from '../int64.js'
import {LuaError} from '../lua-error.js'
import {RAISE, type HostFunction, type Lua} from '../lua.js'

/** What the processor gives for a number out of range, and for division by zero. */
const INDEFINITE = -(2n ** 63n)

/** The name that LuaJIT's messages give to a value's type. */
function cTypeName(lua: Lua, index: number): string {
  if (lua.type(index) === LuaType.null) return 'void *'
  const type = userdataTypeOf(lua, index)
  return type === Int64 || type === Uint64 ? `${type.name}_t` : (type?.cTypeName?.(lua, index) ?? lua.typeName(index))
}

/** Converts integer cdata or a number as C does. */
export function toWide(lua: Lua, index: number, unsigned: boolean): bigint | undefined {
  let value: bigint | undefined
  if (lua.type(index) === LuaType.number) {
    const number = Math.trunc(lua.toNumber(index))
    value = number >= -(2 ** 63) && number < (unsigned ? 2 ** 64 : 2 ** 63) ? BigInt(number) : INDEFINITE
  } else value = toCInteger(lua, index)
  if (value === undefined) return undefined
  return unsigned ? BigInt.asUintN(64, value) : BigInt.asIntN(64, value)
}

/** Lets another kind of cdata on the right, such as a decimal, do the operation. */
function deferToRight(lua: Lua, event: string, message: string): number {
  if (
    lua.type(2) === LuaType.userdata &&
    toBigInt(lua, 2) === undefined &&
    lua.getMetafield(2, event) !== LuaType.nil
  ) {
    lua.insert(1)
    return lua.pcall(2, 1) ? 1 : RAISE
  }
  if (event === '__eq') return lua.results(false)
  throw new LuaError(message.replace('%s', cTypeName(lua, 1)).replace('%s', cTypeName(lua, 2)))
}

/** If either operand is unsigned, both are taken so. */
function operator(event: string, operate: (left: bigint, right: bigint) => bigint | boolean): [string, HostFunction] {
  const isComparison = ['__eq', '__lt', '__le'].includes(event)
  const refusal = isComparison ? "attempt to compare '%s' with '%s'" : "attempt to perform arithmetic on '%s' and '%s'"
  const metamethod = (lua: Lua) => {
    const unsigned = Uint64.is(lua, 1) || Uint64.is(lua, 2)
    const left = toWide(lua, 1, unsigned)
    const right = toWide(lua, 2, unsigned)
    if (left === undefined || right === undefined) return deferToRight(lua, event, refusal)
    const result = operate(left, right)
    if (typeof result === 'boolean') lua.pushBoolean(result)
    else (unsigned ? pushUint64 : pushInt64)(lua, result)
    return 1
  }
  return [event, metamethod]
}

function power(base: bigint, exponent: bigint): bigint {
  if (exponent < 0n) {
    if (base === 0n) return 2n ** 63n - 1n
    return base === 1n || base === -1n ? base ** (exponent & 1n) : 0n
  }
  let result = 1n
  for (let square = base, bits = exponent; bits > 0n; bits >>= 1n, square = BigInt.asUintN(64, square * square)) {
    if (bits & 1n) result = BigInt.asUintN(64, result * square)
  }
  return result
}

const DIGIT_VALUES = '0123456789abcdefghijklmnopqrstuvwxyz'

function parseWide(text: string, givenBase: number | undefined): bigint | undefined {
  const [, sign, rest = ''] = /^\s*(-?)\+?(.*?)\s*$/s.exec(text.toLowerCase())!
  const prefixBase = rest.startsWith('0x') ? 16 : rest.startsWith('0b') ? 2 : undefined
  const base = givenBase ?? prefixBase ?? 10
  const digits = base === prefixBase ? rest.slice(2) : base === 10 ? rest.replace(/(ull|llu|ll)$/, '') : rest
  let value = 0n
  for (const digit of digits) {
    const weight = DIGIT_VALUES.indexOf(digit)
    if (weight < 0 || weight >= base || value >= 2n ** 64n) return undefined
    value = value * BigInt(base) + BigInt(weight)
  }
  if (digits === '' || value > (sign ? 2n ** 63n : 2n ** 64n - 1n)) return undefined
  return sign ? -value : value
}

const converter = (unsigned: boolean) => (lua: Lua) => {
  ;(unsigned ? pushUint64 : pushInt64)(lua, toWide(lua, 1, unsigned) ?? lua.typeError(1, 'number'))
  return 1
}

export default {
  operators: Object.fromEntries([
    operator('__add', (left, right) => left + right),
    operator('__sub', (left, right) => left - right),
    operator('__mul', (left, right) => left * right),
    operator('__div', (left, right) => (right === 0n ? INDEFINITE : left / right)),
    operator('__mod', (left, right) => (right === 0n ? INDEFINITE : left % right)),
    operator('__pow', power),
    operator('__unm', (value) => -value),
    operator('__eq', (left, right) => left === right),
    operator('__lt', (left, right) => left < right),
    operator('__le', (left, right) => left <= right),
  ]),

  int64: converter(false),
  uint64: converter(true),
  c_type_name: (lua: Lua) => lua.results(cTypeName(lua, 1)),
  to_string: (lua: Lua) =>
    lua.results(`${toBigInt(lua, 1) ?? lua.typeError(1, 'cdata')}${Uint64.is(lua, 1) ? 'ULL' : 'LL'}`),

  to_number(lua: Lua) {
    const wide = toBigInt(lua, 1)
    if (wide !== undefined) return lua.results(Number(wide))
    const boxed = unbox(lua, 1)
    return lua.results(boxed && boxed.kind !== 'nil' ? Number(boxed.value) : undefined)
  },

  parse_literal(lua: Lua) {
    const text = lua.toText(1)
    ;(/u/i.test(text) ? pushUint64 : pushInt64)(lua, BigInt(text.replace(/[ul]+$/i, '')))
    return 1
  },

  tonumber64(lua: Lua) {
    if (lua.top === 0) lua.argumentError(1, 'value expected')
    const base = lua.isNil(2) ? undefined : lua.checkInteger(2)
    if (base !== undefined && (base < 2 || base > 36)) lua.argumentError(2, 'base out of range')
    if (lua.type(1) === LuaType.string) {
      const value = parseWide(lua.toText(1, 'latin1'), base)
      if (value === undefined) lua.pushNil()
      else pushInteger(lua, value)
      return 1
    }
    const isBoxed = toBigInt(lua, 1) !== undefined || /integer|float|double/.test(unbox(lua, 1)?.kind ?? '')
    if (lua.type(1) !== LuaType.number && !isBoxed) return lua.results(undefined)
    if (base !== undefined && base !== 10) lua.argumentError(1, 'string expected')
    lua.setTop(1)
    return 1
  },
}
