import {messageOf} from '../../../errors/ctl-error.js'
import type {HostFunction, Lua} from '../../../lua/lua.js'
import {log} from '../../log/logger.js'
import {importBuiltin} from '../../runtime/builtins.js'
import {hostLua, protect} from '../../runtime/host-lua.js'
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
    const pushCall = () => {
      pushBuiltin(lua, module, name)
      return 1 + pushArguments(lua)
    }
    if (!protect(lua, pushCall) || !lua.pcall(lua.top - base - 1)) throw toErrorObject(lua)
    return read(lua, base + 1)
  } finally {
    lua.setTop(base)
  }
}

export function tellLua(module: string, name: string, pushArguments: HostFunction): void {
  askLua(module, name, pushArguments, () => undefined)
}

/** As `tellLua`, for work that must go on whatever Lua does, such as a rollback. An error is logged. */
export function notifyLua(module: string, name: string, pushArguments: HostFunction): void {
  try {
    tellLua(module, name, pushArguments)
  } catch (error) {
    log.error(`${module}.${name} failed: ${messageOf(error)}`)
  }
}
