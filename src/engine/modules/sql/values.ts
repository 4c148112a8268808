// What passes between Lua and the drivers.
import {getHeapStatistics} from 'node:v8'
import {userdataTypeOf} from '../../../lua/cdata.js'
import {LuaType} from '../../../lua/c-api.js'
import {pushInteger, toBigInt, toInteger} from '../../../lua/int64.js'
import {LuaError} from '../../../lua/lua-error.js'
import type {Lua} from '../../../lua/lua.js'

const CELL_OVERHEAD_BYTES = 16
const BYTES_BETWEEN_HEAP_CHECKS = 2 ** 18
/** More than Lua's heap could take. */
const MAX_RESULT_BYTES = 2 ** 31
const MAX_HEAP_SHARE = 0.7

/** A bigint is 64-bit cdata, or a whole number too large for a double to tell from its neighbours. */
export type Parameter = null | boolean | number | bigint | Buffer | {kind: 'decimal' | 'uuid'; text: string}

export type Cell = string | number | Buffer

export interface Column {
  name: string
  type: string
  push: (lua: Lua, cell: Cell) => void
}

/** What one statement gave. */
export interface Result {
  /** Absent if the statement is not of a kind that returns rows. */
  columns?: Column[]
  rows: (Cell | null)[][]
  count: number
  sizeBytes?: number
  status?: string
}

export interface RowStyle {
  keepNull: boolean
  byPosition: boolean
}

export function toParameter(lua: Lua, index: number, position: number): Parameter {
  if (lua.isNil(index)) return null
  const type = lua.type(index)
  if (type === LuaType.boolean) return lua.toBoolean(index)
  if (type === LuaType.string) return lua.toBytes(index)
  if (type === LuaType.number) return toInteger(lua, index) ?? lua.toNumber(index)
  const kind = userdataTypeOf(lua, index)?.name
  if (kind === 'decimal' || kind === 'uuid') return {kind, text: lua.describe(index)}
  const integer = toBigInt(lua, index)
  if (integer !== undefined) return integer
  throw new LuaError(`parameter ${position} is a ${lua.typeName(index)} value, which SQL has no type for`, 0)
}

const sizeOf = (cell: Cell | null) =>
  CELL_OVERHEAD_BYTES + (cell === null || typeof cell === 'number' ? 0 : cell.length)

/** Throws before a result fills Node's heap, which would end the process. */
export function addRow(result: Result, row: (Cell | null)[]): void {
  const before = result.sizeBytes ?? 0
  const after = row.reduce<number>((sum, cell) => sum + sizeOf(cell), before)
  result.sizeBytes = after
  result.rows.push(row)
  if (Math.floor(before / BYTES_BETWEEN_HEAP_CHECKS) === Math.floor(after / BYTES_BETWEEN_HEAP_CHECKS)) return
  const {used_heap_size, heap_size_limit} = getHeapStatistics()
  if (after < MAX_RESULT_BYTES && used_heap_size < heap_size_limit * MAX_HEAP_SHARE) return
  result.rows.length = 0
  throw new Error('the result is too large for memory: read it in batches')
}

export const pushAsIs = (lua: Lua, cell: Cell) => lua.push(cell)
export const pushAsNumber = (lua: Lua, cell: Cell) => lua.pushNumber(Number(cell.toString()))
export const pushAsSigned = (lua: Lua, cell: Cell) => pushInteger(lua, BigInt(cell.toString()), true)
export const pushAsUnsigned = (lua: Lua, cell: Cell) => pushInteger(lua, BigInt(cell.toString()))

function pushRow(lua: Lua, columns: Column[], row: (Cell | null)[], {keepNull, byPosition}: RowStyle): void {
  lua.newTable()
  columns.forEach(({name, push}, offset) => {
    const cell = row[offset] ?? null
    if (cell === null && !keepNull) return
    lua.push(byPosition ? offset + 1 : name)
    if (cell === null) lua.pushNull()
    else push(lua, cell)
    lua.rawSet(-3)
  })
}

/** Pushes a list of `{rows, metadata, count, status}`. The first two are there only where the result has columns. */
export function pushResults(lua: Lua, results: Result[], style: RowStyle): void {
  lua.reserve(12)
  lua.newTable(results.length)
  results.forEach(({columns, rows, count, status}, resultOffset) => {
    lua.push({count, status, metadata: style.byPosition ? columns?.map(({name, type}) => ({name, type})) : undefined})
    if (columns) {
      lua.newTable(rows.length)
      rows.forEach((row, offset) => {
        pushRow(lua, columns, row, style)
        lua.rawSetIndex(-2, offset + 1)
      })
      lua.setField(-2, 'rows')
    }
    lua.rawSetIndex(-2, resultOffset + 1)
  })
}
