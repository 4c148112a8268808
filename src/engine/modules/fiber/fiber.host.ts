import {LuaType} from '../../../lua/c-api.js'
import {LuaError} from '../../../lua/lua-error.js'
import type {HostFunction, Lua} from '../../../lua/lua.js'
import {liveFibers} from '../../runtime/fiber.js'
import {
  cancelFiber,
  canYield,
  createFiber,
  currentFiber,
  park,
  runningFiber,
  schedule,
  startAtOnce,
  testCancel,
  type Fiber,
} from '../../runtime/scheduler.js'
import {checkFiber, fiberIdAt, findFiber, pushFiber, pushStorage} from './fiber-object.js'
import {finishFiber, join, setJoinable} from './join.js'

const MAX_NAME_BYTES = 255

/** Makes a fiber of the function and arguments on the stack, and leaves its object there instead. */
function spawn(lua: Lua, usage: string): Fiber {
  if (lua.type(1) !== LuaType.function) throw new LuaError(`fiber.${usage}(function, ...): bad arguments`)
  const count = lua.top
  const start = (thread: Lua, fiber: Fiber) => {
    lua.moveTo(thread, count)
    pushFiber(lua, fiber)
    return count - 1
  }
  return createFiber({name: 'lua', start, done: finishFiber})
}

const returnTop: HostFunction = () => 1
const returnTrue: HostFunction = (lua) => lua.results(true)

function wakeUp(fiber: Fiber | undefined): void {
  if (fiber?.wait?.options.wakeable) fiber.wait.wake()
}

/** Waits for a wake-up, or for the time to pass; no time at all still lets the event loop poll. */
function suspend(lua: Lua, timeoutSeconds: number, cancellable = true, onTimeout?: HostFunction): number {
  // A cancellation that came while the fiber was not waiting ends its next wait.
  if (timeoutSeconds > 0 && !runningFiber()?.hasUnseenCancel) {
    return park(lua, () => undefined, {timeoutSeconds, onTimeout, cancellable, wakeable: true})
  }
  return park(lua, (wait) => setImmediate(() => wait.wake(onTimeout)), {cancellable, wakeable: true})
}

function rename(lua: Lua, fiber: Fiber, nameIndex: number): number {
  const name = lua.checkBytes(nameIndex)
  const mayTruncate =
    lua.type(nameIndex + 1) === LuaType.table &&
    lua.getField(nameIndex + 1, 'truncate') === LuaType.boolean &&
    lua.toBoolean(-1)
  if (name.length > MAX_NAME_BYTES && !mayTruncate) throw new LuaError('Fiber name is too long')
  fiber.name = name.toString('utf8', 0, MAX_NAME_BYTES)
  return 0
}

export default {
  create: (lua: Lua) => startAtOnce(lua, spawn(lua, 'create'), returnTop),

  new(lua: Lua) {
    schedule(spawn(lua, 'new'))
    return 1
  },

  self(lua: Lua) {
    pushFiber(lua, currentFiber())
    return 1
  },

  find(lua: Lua) {
    if (lua.top !== 1) throw new LuaError('fiber.find(id): bad arguments')
    const fiber = findFiber(lua.toNumber(1))
    if (fiber) pushFiber(lua, fiber)
    else lua.pushNil()
    return 1
  },

  id: (lua: Lua) => lua.results(lua.top === 0 ? currentFiber().id : fiberIdAt(lua, 1)),

  name(lua: Lua) {
    const hasFiber = lua.type(1) === LuaType.userdata
    const fiber = hasFiber ? checkFiber(lua, 1) : currentFiber()
    const nameIndex = hasFiber ? 2 : 1
    return lua.top >= nameIndex ? rename(lua, fiber, nameIndex) : lua.results(fiber.name)
  },

  status(lua: Lua) {
    const fiber = lua.top === 0 ? currentFiber() : findFiber(fiberIdAt(lua, 1))
    return lua.results(fiber === undefined ? 'dead' : fiber === runningFiber() ? 'running' : 'suspended')
  },

  storage(lua: Lua) {
    pushStorage(lua, checkFiber(lua, 1))
    return 1
  },

  sleep(lua: Lua) {
    if (lua.top !== 1 || !lua.isNumber(1)) throw new LuaError('fiber.sleep(delay): bad arguments')
    return suspend(lua, lua.toNumber(1))
  },

  yield: (lua: Lua) => suspend(lua, 0),

  wakeup(lua: Lua) {
    wakeUp(checkFiber(lua, 1))
    return 0
  },

  cancel(lua: Lua) {
    cancelFiber(checkFiber(lua, 1))
    testCancel()
    return 0
  },

  testcancel() {
    testCancel()
    return 0
  },

  can_yield: (lua: Lua) => lua.results(canYield(lua)),
  join,
  set_joinable: setJoinable,

  /** For channels and conditions: it returns true if the time ran out, and never raises for a cancellation. */
  suspend: (lua: Lua) => suspend(lua, lua.optNumber(1, Infinity), false, returnTrue),

  resume(lua: Lua) {
    wakeUp(liveFibers.get(lua.toNumber(1)))
    return 0
  },

  /** Each fiber's id, name and number of switches. */
  list: (lua: Lua) =>
    lua.results([...liveFibers.values()].map(({id, name, switchCount}) => ({fid: id, name, csw: switchCount}))),

  /** The Lua thread of a fiber, for its backtrace. */
  thread(lua: Lua) {
    lua.pushRef(checkFiber(lua, 1).thread.ref)
    return 1
  },
}
