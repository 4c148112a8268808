import {addBuiltinSource, importProtected} from './builtins.js'
import baseHost from './library/base.host.js'
import cdataHost from './library/cdata.host.js'
import cdata from './library/cdata.lua'
import init from './library/init.lua'
import lua54 from './library/lua54.lua'
import {Lua, type Pushable} from './lua.js'
import {c} from './vm.js'

const library: Record<string, Pushable> = {init, lua54, cdata, 'base.host': baseHost, 'cdata.host': cdataHost}
addBuiltinSource((name) => library[name])

/** A new Lua state with LuaJIT's standard library. */
export function createLua(): Lua {
  const lua = new Lua(c.luaL_newstate())
  c.luaL_openlibs(lua.L)
  importProtected(lua, 'init')
  lua.pop()
  return lua
}
