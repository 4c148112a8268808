import {LuaType} from './c-api.js'
import {LuaError} from './lua-error.js'
import type {Lua} from './lua.js'

const MAX_DEPTH = 64

/** Lua data in JavaScript terms. `box.NULL` is null; a function or the like is a symbol that names its type. */
export type PlainValue =
  undefined | null | boolean | number | string | symbol | PlainValue[] | {[key: string]: PlainValue}

/** Reads options and settings, not stored data: strings are taken as UTF-8. A non-empty sequence becomes an array. */
export function toPlainValue(lua: Lua, index: number, depth = 0): PlainValue {
  switch (lua.type(index)) {
    case LuaType.none:
    case LuaType.nil:
      return undefined
    case LuaType.null:
      return null
    case LuaType.boolean:
      return lua.toBoolean(index)
    case LuaType.number:
      return lua.toNumber(index)
    case LuaType.string:
      return lua.toText(index)
    case LuaType.table:
      return readTable(lua, lua.absolute(index), depth)
    default:
      return Symbol(lua.typeName(index))
  }
}

function readTable(lua: Lua, table: number, depth: number): PlainValue {
  if (depth > MAX_DEPTH) throw new LuaError(`a table is nested more than ${MAX_DEPTH} deep, or holds itself`)
  lua.reserve(6)
  const entries = new Map<string | number, PlainValue>()
  lua.pushNil()
  while (lua.next(table)) {
    const key = lua.type(-2) === LuaType.number ? lua.toNumber(-2) : lua.describe(-2)
    entries.set(key, toPlainValue(lua, -1, depth + 1))
    lua.pop()
  }
  const positions = Array.from({length: entries.size}, (_, offset) => offset + 1)
  const isSequence = entries.size > 0 && positions.every((position) => entries.has(position))
  return isSequence ? positions.map((position) => entries.get(position)) : Object.fromEntries(entries)
}
