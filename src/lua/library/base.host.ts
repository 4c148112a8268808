import {writeSync} from 'node:fs'
import {loadChunk} from '../chunk.js'
import type {Lua} from '../lua.js'

export default {
  load: (lua: Lua) => (loadChunk(lua, lua.toBytes(1), lua.toText(2)) ? 1 : (lua.pushNil(), lua.insert(-2), 2)),
  write: (lua: Lua) => lua.results(writeSync(1, lua.checkBytes(1))),
  getenv: (lua: Lua) => lua.results(process.env[lua.checkText(1)]),
}
