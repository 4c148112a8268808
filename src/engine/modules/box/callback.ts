import type {HostFunction, Lua} from '../../../lua/lua.js'
import {importBuiltin} from '../../runtime/builtins.js'
import {hostLua} from '../../runtime/host-lua.js'
import {toErrorObject} from './error-value.js'

/** Pushes a function of one of the built-in modules. */
export function pushBuiltin(lua: Lua, module: string, name: string): void {
  importBuiltin(lua, module)
  lua.getField(-1, name)
  lua.replace(-2)
}

/**
 * Calls a built-in Lua function from the middle of storage's work, where nothing may yield. `read` finds the results
 * from `first` up to the top of the stack. A Lua error is thrown as an ErrorObject.
 */
export function askLua<T>(
  module: string,
  name: string,
  pushArguments: HostFunction,
  read: (lua: Lua, first: number) => T,
): T {
  const lua = hostLua()
  const base = lua.top
  try {
    lua.reserve(16)
    pushBuiltin(lua, module, name)
    if (!lua.pcall(pushArguments(lua))) throw toErrorObject(lua, -1)
    return read(lua, base + 1)
  } finally {
    lua.setTop(base)
  }
}

export function tellLua(module: string, name: string, pushArguments: HostFunction): void {
  askLua(module, name, pushArguments, () => undefined)
}
