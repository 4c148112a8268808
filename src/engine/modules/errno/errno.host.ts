import {constants} from 'node:os'
import {describeErrno, getErrno, setErrno} from '../../../lua/errno.js'
import type {Lua} from '../../../lua/lua.js'

export default {
  codes: {...constants.errno},
  strerror: (lua: Lua) => lua.results(describeErrno(lua.isNil(1) ? getErrno() : lua.checkInteger(1))),

  /** errno([new]) gives the number that was there. */
  call(lua: Lua) {
    lua.pushNumber(getErrno())
    if (lua.top > 2 && !lua.isNil(2)) setErrno(lua.checkInteger(2))
    return 1
  },
}
