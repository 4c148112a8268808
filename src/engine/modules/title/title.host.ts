import type {Lua} from '../../../lua/lua.js'

export default {
  /** The title overwrites the command line, and is cut to its length. */
  set(lua: Lua) {
    process.title = lua.checkText(1)
    return 0
  },
}
