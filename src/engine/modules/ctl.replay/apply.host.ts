import {readChanges, type Change} from '../../../iproto/change-batch.js'
import {LuaError} from '../../../lua/lua-error.js'
import type {Lua} from '../../../lua/lua.js'
import {skipValues} from '../../../msgpack/skip.js'
import {typeAt} from '../../../msgpack/tuple/fields.js'
import {MpType} from '../../../msgpack/types.js'
import {server} from '../../server/server.js'
import {BoxError, ChangeType, Request, type Caller} from '../../storage/index.js'
import {finishChange} from '../box/commit.js'
import {currentContext} from '../box/context.js'
import {pushRaised} from '../box/error-value.js'
import {pushTuple} from '../box/tuple-value.js'

const DUPLICATE_KEY = 3

const {db} = server

function fill(request: Request, change: Change): Request {
  request.type = change.type
  request.spaceId = change.spaceId
  request.indexId = change.indexId
  request.indexBase = change.indexBase
  request.bytes = change.bytes
  request.keyStart = request.tupleStart = change.firstStart
  request.keyEnd = request.tupleEnd = change.firstEnd
  request.opsStart = change.secondStart
  request.opsEnd = change.secondEnd
  return request
}

/** Returns whether the change met a duplicate key that `onConflict` settled. */
function execute(caller: Caller, request: Request, onConflict: string): boolean {
  try {
    db.execute(caller, request)
    return false
  } catch (error) {
    if (!(error instanceof BoxError) || error.code !== DUPLICATE_KEY) throw error
    if (onConflict === 'skip') return true
    if (onConflict !== 'replace' || request.type !== ChangeType.insert) throw error
    request.type = ChangeType.replace
    db.execute(caller, request)
    return true
  }
}

/** (batch, conflict policy) gives the number of changes made, how many of them met a conflict, and the error if any. */
function apply(lua: Lua): number {
  const [batch, onConflict] = [lua.checkBytes(1), lua.checkText(2)]
  const {caller} = currentContext()
  const request = new Request()
  let [applied, conflicts] = [0, 0]
  try {
    for (const change of readChanges(batch)) {
      if (applied > 0 && db.needsCommit(caller)) throw new LuaError('a batch of several changes needs a transaction')
      if (execute(caller, fill(request, change), onConflict)) conflicts++
      applied++
    }
  } catch (error) {
    if (!(error instanceof BoxError)) throw error
    lua.results(applied, conflicts)
    pushRaised(lua, error)
    return 3
  }
  return finishChange(lua, caller, lua.results(applied, conflicts))
}

/** (MessagePack array) gives a tuple of just those bytes. */
function tuple(lua: Lua): number {
  const bytes = lua.checkBytes(1)
  if (typeAt(bytes, 0) !== MpType.array || skipValues(bytes, 0, bytes.length) !== bytes.length) {
    throw new LuaError('a tuple is one MessagePack array')
  }
  pushTuple(lua, bytes)
  return 1
}

export default {apply, tuple}
