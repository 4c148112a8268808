import {loadChunk} from '../chunk.js'
import {FunctionPointer} from '../layout.js'
import {TYPE_NAMES, type Lua} from '../lua.js'
import {c} from '../vm.js'

const MAX_PRESIZE = 2 ** 20

export default {
  /** compile(source, chunk_name) gives a function, or nil and a message. */
  compile(lua: Lua) {
    if (loadChunk(lua, lua.viewBytes(1), lua.toText(2))) return 1
    lua.pushNil()
    lua.insert(-2)
    return 2
  },

  /** new_table(array_size, hash_size): the sizes are hints, so unreasonable ones are cut down. */
  new_table(lua: Lua) {
    const size = (index: number) => Math.min(Math.max(lua.toNumber(index) || 0, 0), MAX_PRESIZE)
    lua.newTable(size(1), size(2))
    return 1
  },

  /** Gives `type`, `tostring` and math's floor, ceil, max and min, which live in the VM for speed. */
  vm_functions(lua: Lua) {
    c.lua_pushcclosure(lua.L, FunctionPointer.type, lua.results(...TYPE_NAMES))
    lua.newTable()
    c.lua_pushcclosure(lua.L, FunctionPointer.tostring, 1)
    for (const name of ['floor', 'ceil', 'max', 'min'] as const) {
      c.lua_pushcclosure(lua.L, FunctionPointer[name], 0)
    }
    return lua.top
  },
}
