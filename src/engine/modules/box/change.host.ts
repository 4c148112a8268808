import {LuaError} from '../../../lua/lua-error.js'
import type {HostFunction, Lua} from '../../../lua/lua.js'
import {awaitPromise, canYield} from '../../runtime/scheduler.js'
import {server} from '../../server/server.js'
import {ChangeType, isSystemSpace, NO_TUPLE, Postponed, Request} from '../../storage/index.js'
import {finishChange} from './commit.js'
import {currentContext} from './context.js'
import {isTableOrTuple, withScratch, type Scratch} from './scratch.js'
import {pushStored} from './tuple-value.js'

const {db} = server

function run(lua: Lua, request: Request): number {
  const {caller} = currentContext()
  const tuple = db.execute(caller, request)
  if (tuple === NO_TUPLE || request.type === ChangeType.upsert) return finishChange(lua, caller, 0)
  pushStored(lua, request.spaceId, tuple)
  return finishChange(lua, caller, 1)
}

/** As in Tarantool, cancelling the fiber does not end the building of an index. */
function runOrWait(lua: Lua, request: Request): number {
  try {
    return run(lua, request)
  } catch (error) {
    if (!(error instanceof Postponed)) throw error
    return awaitPromise(lua, error.until, (lua) => runOrWait(lua, request), {cancellable: false})
  }
}

/** Runs the request whose key, tuple and operations are in `scratch`. The space's id is the first argument. */
function execute(lua: Lua, {request, out}: Scratch, type: number, indexId = 0): number {
  request.type = type
  request.spaceId = lua.toNumber(1)
  request.indexId = indexId
  request.indexBase = 1
  request.bytes = out.bytes
  if (!isSystemSpace(request.spaceId) || !canYield(lua)) return run(lua, request)
  return runOrWait(lua, Object.assign(new Request(), request, {bytes: out.take(), mayWait: true}))
}

function writeTuple(lua: Lua, scratch: Scratch, index: number): void {
  scratch.request.tupleStart = scratch.writeArray(lua, index)
  scratch.request.tupleEnd = scratch.out.pos
}

function writeKey(lua: Lua, scratch: Scratch, index: number): void {
  scratch.request.keyStart = scratch.writeKey(lua, index)
  scratch.request.keyEnd = scratch.out.pos
}

function writeOperations(lua: Lua, scratch: Scratch, index: number): void {
  scratch.request.opsStart = scratch.writeArray(lua, index)
  scratch.request.opsEnd = scratch.out.pos
}

/** (space id, tuple) */
function storing(type: number): HostFunction {
  return withScratch((lua, scratch) => {
    writeTuple(lua, scratch, 2)
    return execute(lua, scratch, type)
  })
}

export default {
  insert: storing(ChangeType.insert),
  replace: storing(ChangeType.replace),
  /** (space id, tuple, operations) */
  upsert: withScratch((lua, scratch) => {
    if (!isTableOrTuple(lua, 2) || !isTableOrTuple(lua, 3)) throw new LuaError('Usage space:upsert(tuple_key, ops)', 0)
    writeTuple(lua, scratch, 2)
    writeOperations(lua, scratch, 3)
    return execute(lua, scratch, ChangeType.upsert)
  }),
  /** (space id, index id, key, operations) */
  update: withScratch((lua, scratch) => {
    if (!isTableOrTuple(lua, 4)) throw new LuaError('Usage index:update(key, ops)', 0)
    writeKey(lua, scratch, 3)
    writeOperations(lua, scratch, 4)
    return execute(lua, scratch, ChangeType.update, lua.toNumber(2))
  }),
  /** (space id, index id, key) */
  delete: withScratch((lua, scratch) => {
    writeKey(lua, scratch, 3)
    return execute(lua, scratch, ChangeType.delete, lua.toNumber(2))
  }),
  truncate(lua: Lua) {
    const {caller} = currentContext()
    db.truncate(caller, lua.checkInteger(1))
    return finishChange(lua, caller, 0)
  },
}
