import {LuaType} from '../c-api.js'
import {pushInt64, pushUint64, Uint64} from '../int64.js'
import {withFastPath} from '../kernel.js'
import type {HostFunction, Lua} from '../lua.js'
import {toWide} from './int64.host.js'

/** Adding this rounds a double to a whole number, as LuaJIT does before it takes the low 32 bits. */
const ROUNDING_BIAS = 2 ** 52 + 2 ** 51

function checkBits(lua: Lua, index: number): number {
  if (isWide(lua, index)) return Number(BigInt.asIntN(32, checkWide(lua, index)))
  return (lua.checkNumber(index) + ROUNDING_BIAS - ROUNDING_BIAS) | 0
}

const isWide = (lua: Lua, index: number) => lua.type(index) === LuaType.userdata

function checkWide(lua: Lua, index: number): bigint {
  return toWide(lua, index, true) ?? BigInt(Math.trunc(lua.checkNumber(index)))
}

function pushBits(lua: Lua, value: number): number {
  lua.pushNumber(value | 0)
  return 1
}

function pushWide(lua: Lua, value: bigint, unsigned: boolean): number {
  ;(unsigned ? pushUint64 : pushInt64)(lua, value)
  return 1
}

/** One 64-bit argument makes the whole operation 64 bits wide. */
function combining(narrow: (a: number, b: number) => number, wide: (a: bigint, b: bigint) => bigint): HostFunction {
  const combineWide = (lua: Lua) => {
    const indexes = Array.from({length: lua.top}, (_, offset) => offset + 1)
    const result = indexes.map((index) => checkWide(lua, index)).reduce(wide)
    return pushWide(
      lua,
      result,
      indexes.some((index) => Uint64.is(lua, index)),
    )
  }
  return (lua) => {
    let result = checkBits(lua, 1)
    for (let index = lua.top; index >= 1; index--) {
      if (isWide(lua, index)) return combineWide(lua)
      if (index > 1) result = narrow(result, checkBits(lua, index))
    }
    return pushBits(lua, result)
  }
}

/** The first argument decides the width. */
function transforming(
  takesCount: boolean,
  narrow: (x: number, count: number) => number,
  wide: (x: bigint, count: bigint) => bigint,
): HostFunction {
  return (lua) => {
    const value = isWide(lua, 1) ? checkWide(lua, 1) : checkBits(lua, 1)
    const count = takesCount ? checkBits(lua, 2) : 0
    if (typeof value === 'number') return pushBits(lua, narrow(value, count & 31))
    return pushWide(lua, wide(value, BigInt(count & 63)), Uint64.is(lua, 1))
  }
}

const swapBytes = (value: bigint) => Buffer.from(BigUint64Array.of(value).buffer).swap64().readBigUInt64LE()

const bit = {
  band: combining(
    (a, b) => a & b,
    (a, b) => a & b,
  ),
  bor: combining(
    (a, b) => a | b,
    (a, b) => a | b,
  ),
  bxor: combining(
    (a, b) => a ^ b,
    (a, b) => a ^ b,
  ),
  bnot: transforming(
    false,
    (x) => ~x,
    (x) => ~x,
  ),
  bswap: transforming(false, (x) => (x << 24) | ((x & 0xff00) << 8) | ((x >> 8) & 0xff00) | (x >>> 24), swapBytes),
  lshift: transforming(
    true,
    (x, n) => x << n,
    (x, n) => x << n,
  ),
  rshift: transforming(
    true,
    (x, n) => x >>> n,
    (x, n) => x >> n,
  ),
  arshift: transforming(
    true,
    (x, n) => x >> n,
    (x, n) => BigInt.asIntN(64, x) >> n,
  ),
  rol: transforming(
    true,
    (x, n) => (x << n) | (x >>> (32 - n)),
    (x, n) => (x << n) | (x >> (64n - n)),
  ),
  ror: transforming(
    true,
    (x, n) => (x >>> n) | (x << (32 - n)),
    (x, n) => (x >> n) | (x << (64n - n)),
  ),
  tobit: (lua: Lua) => pushBits(lua, checkBits(lua, 1)),

  tohex(lua: Lua) {
    const value = isWide(lua, 1) ? checkWide(lua, 1) : checkBits(lua, 1) >>> 0
    const signedLength = lua.isNil(2) ? (isWide(lua, 1) ? 16 : 8) : checkBits(lua, 2)
    const length = Math.min(Math.abs(signedLength), 254)
    const digits = length === 0 ? '' : value.toString(16).padStart(length, '0').slice(-length)
    return lua.results(signedLength < 0 ? digits.toUpperCase() : digits)
  },
}

for (const name of ['tobit', 'bnot', 'band', 'bor', 'bxor', 'lshift', 'rshift', 'arshift', 'rol', 'ror'] as const) {
  withFastPath(name, bit[name])
}

export default bit
