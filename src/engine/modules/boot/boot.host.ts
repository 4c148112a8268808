import type {Lua} from '../../../lua/lua.js'
import {isBuiltinModule} from '../../runtime/builtins.js'
import {shutdown} from '../../runtime/lifetime.js'
import {canYield, park} from '../../runtime/scheduler.js'

export default {
  is_builtin: (lua: Lua) => lua.results(isBuiltinModule(lua.checkText(1))),

  /** Other fibers, the shutdown triggers among them, still run; this one never does again. */
  exit(lua: Lua) {
    const code = Math.trunc(lua.toNumber(1))
    if (!canYield(lua)) process.exit(code)
    return park(lua, () => shutdown(code), {cancellable: false})
  },
}
