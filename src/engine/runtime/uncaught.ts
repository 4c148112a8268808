import {userdataTypeOf} from '../../lua/cdata.js'
import type {Lua} from '../../lua/lua.js'
import {log} from '../log/logger.js'
import {importBuiltin} from './builtins.js'

/** Logs the error at the top of the stack, which ended a fiber. Being cancelled is no news. */
export function logUncaught(lua: Lua): void {
  if (!userdataTypeOf(lua, -1)?.isCdata) return log.error(`LuajitError: ${lua.describe(-1)}`)
  importBuiltin(lua, 'fiber/describe-error')
  lua.pushCopy(-2)
  if (lua.pcall(1, 1) && lua.isString(-1)) log.error(lua.toText(-1))
  lua.pop()
}
