import {Lua} from './lua.js'
import {c} from './vm.js'

/** A new Lua state with LuaJIT's standard library. */
export function createLua(): Lua {
  const lua = new Lua(c.luaL_newstate())
  c.luaL_openlibs(lua.L)
  lua.push((lua) => lua.results(process.env[lua.checkText(1)]))
  lua.getGlobal('os')
  lua.insert(-2)
  lua.setField(-2, 'getenv')
  lua.pop()
  return lua
}
