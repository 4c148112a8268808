import {CdataType, unbox} from '../../../lua/cdata.js'
import {toCInteger} from '../../../lua/int64.js'
import {LuaError} from '../../../lua/lua-error.js'
import type {HostFunction, Lua} from '../../../lua/lua.js'
import {decodeDecimal, encodeDecimal} from '../../../msgpack/decimal.js'
import {ExtType, MsgpackError} from '../../../msgpack/types.js'
import {registerDecoder, registerEncoder} from '../../codec/extensions.js'
import {doubleText} from '../../codec/text-values.js'
import {fit, parse, type Decimal} from './arithmetic.js'

/** A double becomes a decimal by being printed with this many digits. */
const DOUBLE_DIGITS = 15

/** Holds the payload of the MessagePack extension. */
export const DecimalValue = new CdataType('decimal')

function ofPayload(payload: Buffer): Decimal {
  const {negative, digits, scale} = decodeDecimal(payload)
  return {negative, units: BigInt(digits), scale}
}

registerEncoder(DecimalValue, (lua, index, out) => void out.extension(ExtType.decimal, DecimalValue.view(lua, index)))
registerDecoder(ExtType.decimal, (lua, payload) => {
  const value = fit(ofPayload(payload))
  if (!value) throw new MsgpackError('a decimal is out of range', 0)
  pushDecimal(lua, value)
})

export function pushDecimal(lua: Lua, value: Decimal | undefined): number {
  if (!value) throw new LuaError('decimal operation failed')
  DecimalValue.push(lua, encodeDecimal({...value, digits: String(value.units)}))
  return 1
}

export function checkDecimal(lua: Lua, index: number): Decimal {
  if (!DecimalValue.is(lua, index)) throw new LuaError(`expected cdata as ${index} argument`)
  return ofPayload(DecimalValue.view(lua, index))
}

function textOf(lua: Lua, index: number): string {
  const type = lua.typeName(index)
  if (type === 'string') return lua.toText(index)
  if (type === 'number') return doubleText(lua.toNumber(index), DOUBLE_DIGITS)
  const boxed = unbox(lua, index)
  if (boxed?.kind === 'float' || boxed?.kind === 'double') return doubleText(Number(boxed.value), DOUBLE_DIGITS)
  const integer = toCInteger(lua, index)
  if (integer === undefined) throw new LuaError(`expected decimal, number or string as ${index} argument`)
  return String(integer)
}

/** A decimal, or the one that a number or a string stands for. */
export function toDecimal(lua: Lua, index: number): Decimal {
  if (DecimalValue.is(lua, index)) return checkDecimal(lua, index)
  const exact = parse(textOf(lua, index))
  const value = exact && fit(exact)
  if (!value) throw new LuaError(`incorrect value to convert to decimal as ${index} argument`)
  return value
}

export function checkArgumentCount(lua: Lua, name: string, ...parameters: string[]): void {
  if (lua.top < parameters.length) throw new LuaError(`usage: decimal.${name}(${parameters.join(', ')})`)
}

export function unary(name: string, operate: (value: Decimal) => Decimal | undefined): HostFunction {
  return (lua) => {
    checkArgumentCount(lua, name, name === 'new' ? 'value' : 'decimal')
    return pushDecimal(lua, operate(toDecimal(lua, 1)))
  }
}

export function binary(operate: (a: Decimal, b: Decimal) => Decimal | undefined): HostFunction {
  return (lua) => pushDecimal(lua, operate(toDecimal(lua, 1), toDecimal(lua, 2)))
}
