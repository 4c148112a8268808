import {LuaType} from '../../lua/c-api.js'
import type {HostFunction, Lua} from '../../lua/lua.js'
import type {Ref} from '../../lua/stack.js'
import {createLua} from '../../lua/state.js'
import {c} from '../../lua/vm.js'

export const OUT_OF_MEMORY = 'not enough memory'

let main: Lua | undefined
let protectedWork: HostFunction
/** Made in advance: to push a host function takes memory. */
let runProtectedWork: Ref

/** The engine's main Lua thread, for synchronous work outside any host function. Nothing may yield on it. */
export function hostLua(): Lua {
  if (main) return main
  main = createLua()
  main.pushFunction((lua) => protectedWork(lua))
  runProtectedWork = main.ref(-1)
  main.pop()
  return main
}

/**
 * Runs `work` as a host function of the top `argCount` values, and leaves its results in their place, or else returns
 * false and leaves one error. Outside a host function, whatever may allocate in Lua must go through this: there, the
 * VM has nowhere to raise that it is out of memory.
 */
export function protect(lua: Lua, work: HostFunction, argCount = 0): boolean {
  // Every stack has a few slots beyond its limit, so nothing is lost if it cannot grow.
  c.lua_checkstack(lua.L, 1)
  protectedWork = work
  lua.pushRef(runProtectedWork)
  if (argCount > 0) lua.insert(-argCount - 1)
  return lua.pcall(argCount)
}

/** The text of the error at the top of the stack. It needs no memory for a string, and never raises. */
export function describeError(lua: Lua): string {
  if (lua.type(-1) === LuaType.string) return lua.toText(-1)
  let text = OUT_OF_MEMORY
  const {top} = lua
  lua.pushCopy(-1)
  protect(lua, () => ((text = lua.describe(1)), 0), 1)
  lua.setTop(top)
  return text
}
