import {pushUserValue, setUserValue} from '../../../lua/cdata.js'
import {LuaError} from '../../../lua/lua-error.js'
import type {Lua} from '../../../lua/lua.js'
import {protect} from '../../runtime/host-lua.js'
import {luajitError} from '../../runtime/luajit-error.js'
import {currentFiber, FiberLocal, park, type Wait} from '../../runtime/scheduler.js'
import {logUncaught} from '../../runtime/uncaught.js'
import {checkFiber, pushFiber, releaseFiber, unjoinedFibers} from './fiber-object.js'

interface Joining {
  /** Set once the fiber has ended: how many values its object holds for `join` to return. */
  outcomeCount?: number
  /** The fiber has ended, and Lua had no memory to keep its outcome. */
  isOutcomeLost?: boolean
  joiner?: Wait
}

/** Present from `set_joinable(true)` until the fiber is joined. */
const joining = new FiberLocal<Joining>()

export function setJoinable(lua: Lua): number {
  if (lua.top !== 2) throw new LuaError('fiber.set_joinable(id, yesno): bad arguments')
  const fiber = checkFiber(lua, 1)
  if (fiber.isDead && !lua.toBoolean(2)) releaseFiber(lua, fiber)
  joining.set(lua.toBoolean(2) ? (joining.get(fiber) ?? {}) : undefined, fiber)
  return 0
}

/** Keeps the outcome of a joinable fiber in its object; of any other, logs the error. */
export function finishFiber(lua: Lua, ok: boolean): void {
  const state = joining.get()
  if (!state) return ok ? undefined : logUncaught(lua)
  const keep = () => keepOutcome(lua, ok, state)
  state.isOutcomeLost = !protect(lua, keep, lua.top)
  unjoinedFibers.set(currentFiber().id, currentFiber())
  state.joiner?.wake(join)
}

function keepOutcome(lua: Lua, ok: boolean, state: Joining): number {
  if (!ok && lua.typeName(1) !== 'cdata') {
    lua.pushThrown(luajitError(lua.describe(1)))
    lua.replace(1)
  }
  lua.pushBoolean(ok)
  lua.insert(1)
  state.outcomeCount = lua.top
  lua.newTable(state.outcomeCount)
  lua.insert(1)
  for (let position = state.outcomeCount; position >= 1; position--) lua.rawSetIndex(1, position)
  pushFiber(lua, currentFiber())
  lua.pushCopy(1)
  setUserValue(lua, -2)
  return 0
}

export function join(lua: Lua): number {
  const fiber = checkFiber(lua, 1)
  lua.setTop(0)
  pushFiber(lua, fiber)
  const state = joining.get(fiber)
  if (!state) throw new LuaError('the fiber is not joinable')
  if (state.isOutcomeLost) {
    releaseFiber(lua, fiber)
    throw new LuaError('not enough memory for the results of the fiber')
  }
  if (state.outcomeCount !== undefined) {
    releaseFiber(lua, fiber)
    return pushOutcome(lua, state.outcomeCount)
  }
  if (fiber === currentFiber()) throw new LuaError('a fiber cannot join itself')
  if (state.joiner) throw new LuaError('another fiber is already joining this one')
  const begin = (wait: Wait) => {
    state.joiner = wait
    return () => (state.joiner = undefined)
  }
  return park(lua, begin, {mayFollowCancel: true})
}

function pushOutcome(lua: Lua, count: number): number {
  lua.reserve(count + 8)
  pushUserValue(lua, 1)
  for (let position = 1; position <= count; position++) lua.rawGetIndex(2, position)
  return count
}
