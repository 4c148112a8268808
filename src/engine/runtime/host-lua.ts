import type {Lua} from '../../lua/lua.js'
import {createLua} from '../../lua/state.js'

let main: Lua | undefined

/** The engine's main Lua thread, for synchronous work outside any host function. Nothing may yield on it. */
export function hostLua(): Lua {
  return (main ??= createLua())
}
