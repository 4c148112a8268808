import type {Lua} from '../../../lua/lua.js'
import {libcFunction} from '../../../system/libc.js'
import {isBuiltinModule} from '../../runtime/builtins.js'
import {shutdown} from '../../runtime/lifetime.js'
import {canYield, park} from '../../runtime/scheduler.js'
import {readScript} from '../../runtime/script.js'

// Node's own would have every start load its modules for terminals.
const isatty = libcFunction('int isatty(int fd)')

export default {
  is_builtin: (lua: Lua) => lua.results(isBuiltinModule(lua.checkText(1))),
  is_input_a_terminal: (lua: Lua) => lua.results(isatty(0) === 1),
  read_input: (lua: Lua) => lua.results(readScript('-')),

  /** Other fibers, the shutdown triggers among them, still run; this one never does again. */
  exit(lua: Lua) {
    const code = Math.trunc(lua.toNumber(1))
    if (!canYield(lua)) process.exit(code)
    return park(lua, () => shutdown(code), {cancellable: false})
  },
}
