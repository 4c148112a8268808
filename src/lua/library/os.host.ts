import {closeSync} from 'node:fs'
import {constants} from 'node:os'
import {libcFunction} from '../../system/libc.js'
import {describeErrno} from '../errno.js'
import {LuaError} from '../lua-error.js'
import type {Lua} from '../lua.js'
import {checkCString, prepareForChild, pushFailure} from './c-stream.js'
import {date, time} from './calendar.js'

const system = libcFunction('int system(const void *command)')
const remove = libcFunction('int remove(const void *path)')
const rename = libcFunction('int rename(const void *from, const void *to)')
const mkstemp = libcFunction('int mkstemp(void *template)')

const pushOutcome = (lua: Lua, status: number) => (status === 0 ? lua.results(true) : pushFailure(lua, lua.toText(1)))

const os = {
  date,
  time,
  difftime: (lua: Lua) => lua.results(lua.checkInteger(1) - Math.trunc(lua.optNumber(2, 0))),
  remove: (lua: Lua) => pushOutcome(lua, remove(checkCString(lua, 1))),
  rename: (lua: Lua) => pushOutcome(lua, rename(checkCString(lua, 1), checkCString(lua, 2))),
  environ: (lua: Lua) => lua.results({...process.env}),
  exit: (lua: Lua) => process.exit(Math.trunc(lua.toNumber(1))),

  getenv(lua: Lua) {
    const name = lua.checkText(1)
    return lua.results(Object.hasOwn(process.env, name) ? process.env[name] : undefined)
  },

  setenv(lua: Lua) {
    const name = lua.checkText(1)
    if (name === '' || name.includes('=')) {
      const {EINVAL} = constants.errno
      throw new LuaError(`Error ${EINVAL}: ${describeErrno(EINVAL)}`)
    }
    if (lua.isNil(2)) Reflect.deleteProperty(process.env, name)
    else process.env[name] = lua.checkText(2)
    return 0
  },

  clock(lua: Lua) {
    const {user, system} = process.cpuUsage()
    return lua.results((user + system) / 1e6)
  },

  execute(lua: Lua) {
    prepareForChild()
    return lua.results(system(lua.isNil(1) ? null : checkCString(lua, 1)))
  },

  tmpname(lua: Lua) {
    const path = Buffer.from('/tmp/lua_XXXXXX\0')
    const fd = mkstemp(path)
    if (fd < 0) throw new LuaError('unable to generate a unique filename')
    closeSync(fd)
    return lua.results(path.subarray(0, -1))
  },

  /** Only the C locale is there. */
  setlocale: (lua: Lua) => lua.results(['', 'C', 'POSIX'].includes(lua.optText(1, 'C')) ? 'C' : undefined),
}

export default {os, platform: {os: process.platform === 'darwin' ? 'OSX' : 'Linux', arch: process.arch}}
