import {addBuiltinSource, importProtected} from './builtins.js'
import {libraryFiles} from './library/files.js'
import {Lua} from './lua.js'
import {c} from './vm.js'

addBuiltinSource((name) => libraryFiles[name])

/** A new Lua state with LuaJIT's standard library. */
export function createLua(): Lua {
  const lua = new Lua(c.luaL_newstate())
  c.luaL_openlibs(lua.L)
  importProtected(lua, 'init')
  lua.pop()
  return lua
}
