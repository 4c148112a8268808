import {writeSync} from 'node:fs'
import {errorCode} from '../../../errors/system-error.js'
import {tolerateLostOutput} from '../../../lua/library/standard-output.js'
import type {HostFunction} from '../../../lua/lua.js'
import {toPlainValue} from '../../../lua/plain-value.js'
import {lastSystemError, libcFunction, loadLibc} from '../../../system/libc.js'
import {server} from '../../server/server.js'

const dup2 = libcFunction('int dup2(int fd, int onto)')

export default {
  pid: (lua) => lua.results(process.pid),

  become(lua) {
    // The new user may have no right to read the installation.
    loadLibc()
    process.setgroups!(toPlainValue(lua, 3) as number[])
    process.setgid!(lua.checkInteger(2))
    process.setuid!(lua.checkInteger(1))
    return 0
  },

  duplicate(lua) {
    if (dup2(lua.checkInteger(1), lua.checkInteger(2)) < 0) throw lastSystemError('dup2')
    return 0
  },

  /** Node does this for every descriptor that it inherits or opens. */
  hide_descriptors_from_children: () => 0,

  is_building_index: (lua) => lua.results([...server.db.schema.spaces.values()].some((space) => space.scan)),

  tolerate_lost_output() {
    tolerateLostOutput()
    return 0
  },

  write(lua) {
    try {
      writeSync(lua.checkInteger(1), lua.checkBytes(2))
    } catch (error) {
      if (errorCode(error) !== 'EPIPE' && errorCode(error) !== 'ECONNRESET') throw error
    }
    return 0
  },
} satisfies Record<string, HostFunction>
