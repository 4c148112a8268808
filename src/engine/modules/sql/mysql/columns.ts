import {Types, type FieldPacket, type TypeCastField, type TypeCastNext} from 'mysql2'
import type {Lua} from '../../../../lua/lua.js'
import {pushAsIs, pushAsNumber, pushAsSigned, pushAsUnsigned, type Cell, type Column} from '../values.js'

const UNSIGNED_FLAG = 32
const MAX_FLOAT_DIGITS = 9
const NUMBER_TYPES = ['TINY', 'SHORT', 'INT24', 'LONG', 'FLOAT', 'DOUBLE']
/** What the answer to a prepared statement does not hold as text. */
const PACKED_TYPES = new Set([...NUMBER_TYPES, 'LONGLONG', 'YEAR', 'DATE', 'NEWDATE', 'TIME', 'DATETIME', 'TIMESTAMP'])

export const readTextCell = (field: TypeCastField) => field.buffer()

export const readPreparedCell = (field: TypeCastField, decode: TypeCastNext) =>
  PACKED_TYPES.has(field.type) ? decode() : field.buffer()

/** The shortest number that is the same FLOAT: 0.1, as the server prints it, and not 0.10000000149. */
function pushFloat(lua: Lua, cell: Cell): void {
  if (typeof cell !== 'number') return pushAsNumber(lua, cell)
  let digits = 1
  while (digits < MAX_FLOAT_DIGITS && Math.fround(Number(cell.toPrecision(digits))) !== cell) digits++
  lua.pushNumber(Number(cell.toPrecision(digits)))
}

function pusherOf(type: string, flags: number): Column['push'] {
  if (type === 'FLOAT') return pushFloat
  if (type === 'YEAR') return (lua, cell) => lua.pushText(cell.toString().padStart(4, '0'))
  if (type === 'LONGLONG') return flags & UNSIGNED_FLAG ? pushAsUnsigned : pushAsSigned
  return NUMBER_TYPES.includes(type) ? pushAsNumber : pushAsIs
}

export function toColumn({name, columnType, flags}: FieldPacket): Column {
  const type = (Types as unknown as Partial<Record<number, string>>)[columnType!] ?? 'STRING'
  return {name, type: type.toLowerCase(), push: pusherOf(type, Number(flags))}
}
