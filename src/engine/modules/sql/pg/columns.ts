import type {FieldDef} from 'pg'
import {FIRST_CDATA_INTEGER} from '../../../../lua/int64.js'
import type {Lua} from '../../../../lua/lua.js'
import {fit, format, parse} from '../../decimal/arithmetic.js'
import {pushDecimal} from '../../decimal/value.js'
import {pushAsIs, pushAsNumber, pushAsSigned, type Cell, type Column} from '../values.js'

export const Oid = {
  unspecified: 0,
  bool: 16,
  bytea: 17,
  int8: 20,
  int2: 21,
  int4: 23,
  text: 25,
  numeric: 1700,
  uuid: 2950,
}

/** A number if it is small and whole, or not finite; else a decimal; else, as a decimal would round it, the text. */
function pushNumeric(lua: Lua, cell: Cell): void {
  const text = cell.toString()
  const parsed = parse(text)
  const isSmallAndWhole = !text.includes('.') && Math.abs(Number(text)) < FIRST_CDATA_INTEGER
  if (!parsed || isSmallAndWhole) return lua.pushNumber(Number(text))
  const decimal = fit(parsed)
  if (decimal && format(decimal) === text) pushDecimal(lua, decimal)
  else lua.pushText(text)
}

/** Reads both forms that the setting `bytea_output` chooses between. */
function pushBytea(lua: Lua, cell: Cell): void {
  const text = cell.toString()
  if (text.startsWith('\\x')) return lua.pushBytes(Buffer.from(text.slice(2), 'hex'))
  const unescape = (_: string, octal?: string) => (octal ? String.fromCharCode(parseInt(octal, 8)) : '\\')
  lua.pushText(text.replace(/\\(?:\\|([0-7]{3}))/g, unescape), 'latin1')
}

const PUSHERS: Record<number, Column['push']> = {
  [Oid.bool]: (lua, cell) => lua.pushBoolean(cell === 't'),
  [Oid.bytea]: pushBytea,
  [Oid.int2]: pushAsNumber,
  [Oid.int4]: pushAsNumber,
  [Oid.int8]: pushAsSigned,
  [Oid.numeric]: pushNumeric,
}

export function toColumn({name, dataTypeID}: FieldDef): Column {
  return {name, type: String(dataTypeID), push: PUSHERS[dataTypeID] ?? pushAsIs}
}
