import {userdataTypeOf} from '../../lua/cdata.js'
import type {Lua} from '../../lua/lua.js'
import {log} from '../log/logger.js'
import {importBuiltin} from './builtins.js'
import {describeError, protect} from './host-lua.js'

function logErrorObject(lua: Lua): number {
  importBuiltin(lua, 'fiber/describe-error')
  lua.pushCopy(1)
  lua.call(1, 1)
  if (lua.isString(-1)) log.error(lua.toText(-1))
  return 0
}

/** Logs the error at the top of the stack, which ended a fiber. Being cancelled is no news. */
export function logUncaught(lua: Lua): void {
  if (!userdataTypeOf(lua, -1)?.isCdata) return log.error(`LuajitError: ${describeError(lua)}`)
  lua.pushCopy(-1)
  if (protect(lua, logErrorObject, 1)) return
  log.error(`a fiber failed, and so did describing its error: ${describeError(lua)}`)
  lua.pop()
}
