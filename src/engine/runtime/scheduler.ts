import {messageOf} from '../../errors/ctl-error.js'
import {Status} from '../../lua/c-api.js'
import {LuaError} from '../../lua/lua-error.js'
import {Lua, setYieldContinuation, YIELD, type HostFunction} from '../../lua/lua.js'
import {c, heapWords} from '../../lua/vm.js'
import {log} from '../log/logger.js'
import {BoxError} from '../storage/box-error.js'
import {Fiber, fiberHooks, liveFibers, type FiberThread, type Job} from './fiber.js'
import {hostLua, OUT_OF_MEMORY, protect} from './host-lua.js'
import {beginTurn} from './turn-clock.js'
import {Wait, type WaitOptions} from './wait.js'

export {Fiber, fiberHooks, type Job, type Wait}

const MAX_IDLE_THREADS = 1024
/** Fibers that keep waking each other let the event loop poll this often. */
const SWITCHES_PER_TURN = 2048
const SETTLED = Promise.resolve()

const idleThreads: FiberThread[] = []
const resultCountCell = c.malloc(4)
let running: Fiber | undefined
/** The fiber that is to run before the one that just yielded goes on. */
let successor: Fiber | undefined
let ready: Fiber[] = []
let readyCount = 0
let isDrainPlanned = false
let switchesLeft = SWITCHES_PER_TURN

log.currentFiber = () => running

/** The fiber that has the processor, if any. */
export function runningFiber(): Fiber | undefined {
  return running
}

/** The fiber that has the processor. It throws outside any. */
export function currentFiber(): Fiber {
  if (!running) throw new Error('this must be called from a fiber')
  return running
}

let localCount = 0

/** A host value of which each fiber has its own. Outside any fiber there is one more. */
export class FiberLocal<T> {
  private readonly slot = localCount++
  private outside: T | undefined

  get(fiber = running): T | undefined {
    return fiber ? (fiber.locals[this.slot] as T | undefined) : this.outside
  }

  set(value: T | undefined, fiber = running): void {
    if (fiber) fiber.locals[this.slot] = value
    else this.outside = value
  }
}

function newThread(): FiberThread {
  const main = hostLua()
  let thread: FiberThread | undefined
  protect(main, () => {
    thread = {lua: new Lua(c.lua_newthread(main.L)), ref: main.ref(-1)}
    return 1
  })
  main.pop()
  if (!thread) throw new LuaError(OUT_OF_MEMORY, 0)
  return thread
}

/** Makes a fiber that does not run until it is scheduled or started. It throws if Lua has no memory for it. */
export function createFiber(job: Job): Fiber {
  const fiber = new Fiber(job, idleThreads.pop() ?? newThread())
  try {
    fiber.argCount = job.start(fiber.thread.lua, fiber)
  } catch (error) {
    releaseThread(fiber.thread)
    throw error
  }
  liveFibers.set(fiber.id, fiber)
  return fiber
}

/** Runs a job in a new fiber: at once if none is running, or else after those that are ready. */
export function runInFiber(job: Job): Fiber {
  const fiber = createFiber(job)
  if (running) schedule(fiber)
  else {
    beginTurn()
    resume(fiber)
  }
  return fiber
}

/** Runs a new fiber until it first yields, and then finishes the calling host function with `finish`. */
export function startAtOnce(lua: Lua, fiber: Fiber, finish: HostFunction): number {
  const creator = running
  if (creator && canYield(lua)) {
    successor = fiber
    creator.wait = new Wait({cancellable: false}, () => undefined)
    creator.wait.wake(finish)
    return YIELD
  }
  if (creator) for (const hook of fiberHooks.onYield) hook(creator)
  resume(fiber)
  return finish(lua)
}

/** Whether any fiber is waiting for the processor. */
export function hasReadyFibers(): boolean {
  return readyCount > 0
}

export function schedule(fiber: Fiber): void {
  readyCount++
  ready.push(fiber)
  if (isDrainPlanned) return
  isDrainPlanned = true
  // Cheaper than queueMicrotask, which makes an async resource each time.
  void SETTLED.then(drain)
}

function drain(): void {
  while (ready.length > 0) {
    if (switchesLeft <= 0) {
      switchesLeft = SWITCHES_PER_TURN
      setImmediate(drain)
      return
    }
    const batch = ready
    ready = []
    switchesLeft -= batch.length
    beginTurn()
    for (const fiber of batch) {
      readyCount--
      resume(fiber)
    }
  }
  isDrainPlanned = false
}

/** Runs a fiber until it yields. A chain of fibers that start each other is followed without recursion. */
function resume(first: Fiber): void {
  let creators: Fiber[] | undefined
  for (let fiber: Fiber | undefined = first; fiber;) {
    switchTo(fiber)
    if (successor) (creators ??= []).push(fiber)
    fiber = successor ?? creators?.pop()
    successor = undefined
  }
}

function switchTo(fiber: Fiber): void {
  const {lua} = fiber.thread
  const previous = running
  running = fiber
  fiber.switchCount++
  const status = c.lua_resume(lua.L, 0, fiber.argCount, resultCountCell)
  if (status === Status.yielded) {
    fiber.argCount = 0
    lua.pop(heapWords[resultCountCell >> 2])
    for (const hook of fiberHooks.onYield) hook(fiber)
  } else {
    // A failed thread cannot call functions until it is reset, which leaves only the error on its stack.
    if (status !== Status.ok) c.lua_resetthread(lua.L, 0)
    end(fiber, status === Status.ok)
  }
  running = previous
}

function end(fiber: Fiber, ok: boolean): void {
  const {lua} = fiber.thread
  c.lua_checkstack(lua.L, 20)
  try {
    fiber.job.done(lua, ok)
  } catch (error) {
    log.error(`a fiber failed to end in order: ${messageOf(error)}`)
  }
  for (const hook of fiberHooks.onEnd) hook(fiber)
  fiber.isDead = true
  liveFibers.delete(fiber.id)
  releaseThread(fiber.thread)
}

function releaseThread(thread: FiberThread): void {
  thread.lua.setTop(0)
  if (idleThreads.length < MAX_IDLE_THREADS) idleThreads.push(thread)
  else hostLua().unref(thread.ref)
}

/** False outside fibers, and inside a synchronous call from the host into Lua. */
export function canYield(lua: Lua): boolean {
  return running !== undefined && c.lua_isyieldable(lua.L) !== 0 && c.lua_isyieldable(running.thread.lua.L) !== 0
}

/**
 * Suspends the current fiber: a host function returns what this returns. `begin` starts the work that will call
 * `wait.wake`, and may return a clean-up for when a timeout or a cancellation comes first.
 */
export function park(lua: Lua, begin: (wait: Wait) => unknown, options: WaitOptions = {}): number {
  if (!running || !canYield(lua)) throw new Error('attempt to yield across C-call boundary')
  // A sleep is slept even so, or a loop that catches its error would never give up the processor.
  const isCleanUp = options.mayFollowCancel && !running.hasUnseenCancel
  if (options.cancellable !== false && !options.wakeable && !isCleanUp) testCancel()
  const fiber = running
  const wait = new Wait(options, () => schedule(fiber))
  wait.begin(begin)
  fiber.wait = wait
  return YIELD
}

/** Parks until the promise settles. A rejection is raised in Lua. */
export function awaitPromise<T>(
  lua: Lua,
  promise: Promise<T>,
  finish: (lua: Lua, value: T) => number = () => 0,
  options?: WaitOptions,
): number {
  // The fiber may be refused the wait, and then nothing else would handle a rejection.
  promise.catch(() => undefined)
  const begin = (wait: Wait) =>
    promise.then(
      (value) => wait.wake((lua) => finish(lua, value)),
      (error: unknown) => wait.fail(error),
    )
  return park(lua, begin, options)
}

/** Throws if the current fiber was cancelled. */
export function testCancel(): void {
  if (!running?.isCancelled) return
  running.hasUnseenCancel = false
  throw new BoxError(0, 'fiber is cancelled', 'FiberIsCancelled')
}

export function cancelFiber(fiber: Fiber): void {
  fiber.isCancelled = fiber.hasUnseenCancel = true
  const {wait} = fiber
  if (wait && (wait.options.cancellable !== false || wait.options.wakeable)) wait.interrupt()
}

setYieldContinuation((lua) => {
  const fiber = currentFiber()
  const {wait} = fiber
  fiber.wait = undefined
  if (wait && wait.options.cancellable !== false && (wait.wasInterrupted || wait.options.wakeable)) testCancel()
  return wait?.finish?.(lua) ?? 0
})
