import {resolve} from 'node:path'
import type {Lua} from '../lua.js'
import {explainMissingModule} from '../missing-modules.js'
import {accessSync, constants} from 'node:fs'

export default {
  explain_missing: (lua: Lua) => lua.results(explainMissingModule(lua.checkText(1))),
  absolute_path: (lua: Lua) => lua.results(resolve(lua.checkText(1))),

  is_readable(lua: Lua) {
    const path = lua.checkBytes(1)
    try {
      accessSync(path, constants.R_OK)
    } catch {
      return lua.results(false)
    }
    return lua.results(true)
  },
}
