import {LuaType, REGISTRY_INDEX} from './c-api.js'
import {LuaError} from './lua-error.js'
import type {Lua, Pushable} from './lua.js'

/** Finds the source or bytecode of a built-in Lua file or, for a name that ends in `.host`, the table of host functions. */
export type BuiltinSource = (name: string) => Pushable

const sources: BuiltinSource[] = []

export function addBuiltinSource(source: BuiltinSource): void {
  sources.push(source)
}

/** Pushes what a built-in file returns. It runs once, on first use, with `import` as its argument. */
export function importBuiltin(lua: Lua, name: string): void {
  const cacheKey = `builtin ${name}`
  lua.reserve(8)
  if (lua.getField(REGISTRY_INDEX, cacheKey) !== LuaType.nil) return
  lua.pop()
  const found = sources.reduce<Pushable>((earlier, source) => earlier ?? source(name), undefined)
  if (found === undefined) throw new LuaError(`there is no built-in file '${name}'`)
  if (typeof found === 'string' || found instanceof Uint8Array) runBuiltin(lua, name, found)
  else lua.push(found)
  lua.pushCopy(-1)
  lua.setField(REGISTRY_INDEX, cacheKey)
}

export const builtinChunkName = (name: string) => `@builtin/${name}.lua`

function runBuiltin(lua: Lua, name: string, source: string | Uint8Array): void {
  if (!lua.loadPlain(source, builtinChunkName(name))) throw new LuaError(lua.toText(-1), 0)
  lua.pushFunction(importFromLua)
  lua.call(1, 1)
  if (lua.type(-1) !== LuaType.nil) return
  lua.pop()
  lua.pushBoolean(true)
}

function importFromLua(lua: Lua): number {
  importBuiltin(lua, lua.checkText(1))
  return 1
}

/** As `importBuiltin`, for use outside any host function, where no Lua caller would catch an error. */
export function importProtected(lua: Lua, name: string): void {
  lua.pushFunction(importFromLua)
  lua.pushText(name)
  if (lua.pcall(1, 1)) return
  const message = lua.describe(-1)
  lua.pop()
  throw new Error(message)
}
