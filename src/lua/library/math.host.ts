import type {HostFunction, Lua} from '../lua.js'

function unary(compute: (x: number) => number): HostFunction {
  return (lua) => lua.results(compute(lua.checkNumber(1)))
}

/** x × 2^exponent, in two steps since the power alone may be out of range. */
function scale(x: number, exponent: number): number {
  const half = Math.trunc(exponent / 2)
  return x * 2 ** half * 2 ** (exponent - half)
}

export default {
  cosh: unary(Math.cosh),
  sinh: unary(Math.sinh),
  tanh: unary(Math.tanh),
  fmod: (lua: Lua) => lua.results(lua.checkNumber(1) % lua.checkNumber(2)),
  ldexp: (lua: Lua) => lua.results(scale(lua.checkNumber(1), lua.checkInteger(2))),

  frexp(lua: Lua) {
    const x = lua.checkNumber(1)
    if (x === 0 || !Number.isFinite(x)) return lua.results(x, 0)
    let exponent = Math.floor(Math.log2(Math.abs(x)))
    while (Math.abs(scale(x, -exponent)) >= 1) exponent++
    return lua.results(scale(x, -exponent), exponent)
  },

  modf(lua: Lua) {
    const x = lua.checkNumber(1)
    return lua.results(Math.trunc(x), Math.abs(x) === Infinity ? Math.sign(x) * 0 : x % 1)
  },
}
