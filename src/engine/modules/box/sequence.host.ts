/** The methods of sequences. Each takes the sequence's id first. */
import {LuaType} from '../../../lua/c-api.js'
import {pushInt64, toInteger} from '../../../lua/int64.js'
import {LuaError} from '../../../lua/lua-error.js'
import type {Lua} from '../../../lua/lua.js'
import {normalizeInteger, type Integer} from '../../../msgpack/types.js'
import {server} from '../../server/server.js'
import {pushSigned} from './attributes.js'
import {finishChange} from './commit.js'
import {currentContext} from './context.js'

const {db} = server

function checkValue(lua: Lua): Integer {
  const value = lua.type(2) === LuaType.number ? Math.trunc(lua.toNumber(2)) : toInteger(lua, 2)
  if (value === undefined || !Number.isFinite(Number(value))) throw new LuaError('expected int64_t as 2 argument', 0)
  return normalizeInteger(BigInt.asIntN(64, BigInt(value)))
}

export default {
  next(lua: Lua) {
    const {caller} = currentContext()
    pushSigned(lua, db.sequenceNext(caller, lua.checkInteger(1)))
    return finishChange(lua, caller, 1)
  },
  current(lua: Lua) {
    pushInt64(lua, BigInt(db.sequenceCurrent(currentContext().caller, lua.checkInteger(1))))
    return 1
  },
  set(lua: Lua) {
    const {caller} = currentContext()
    db.sequenceSet(caller, lua.checkInteger(1), checkValue(lua))
    return finishChange(lua, caller, 0)
  },
  reset(lua: Lua) {
    const {caller} = currentContext()
    db.sequenceReset(caller, lua.checkInteger(1))
    return finishChange(lua, caller, 0)
  },
}
