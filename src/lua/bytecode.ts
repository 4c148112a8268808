import {builtinChunkName} from './builtins.js'
import {Lua} from './lua.js'
import {c} from './vm.js'

const lua = new Lua(c.luaL_newstate())
c.luaL_openlibs(lua.L)

/** For the build: compiles a built-in file, keeping its line numbers. It throws on a syntax error. */
export function compileBuiltin(source: Uint8Array, name: string): Buffer {
  lua.setTop(0)
  lua.getGlobal('string')
  lua.getField(-1, 'dump')
  if (!lua.loadPlain(source, builtinChunkName(name)) || !lua.pcall(1, 1)) throw new Error(lua.toText(-1))
  return lua.toBytes(-1)
}
