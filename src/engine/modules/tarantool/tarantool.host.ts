import {machine, type} from 'node:os'
import type {Lua} from '../../../lua/lua.js'

export default {
  version: '2.6.0-ctl-bundled',
  target: `${type()}-${machine()}`,
  runtime: `Node.js ${process.versions.node}`,
  uptime: (lua: Lua) => lua.results(process.uptime()),
  pid: (lua: Lua) => lua.results(process.pid),
}
