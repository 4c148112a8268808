import type {Lua} from '../../lua/lua.js'
import type {Ref} from '../../lua/stack.js'
import type {Wait} from './wait.js'

/** Work for a fiber. Both functions get the fiber's own stack, and no Lua caller: see `protect`. */
export interface Job {
  name: string
  /** Pushes a function and its arguments, and returns the number of arguments. */
  start(lua: Lua, fiber: Fiber): number
  /** The stack holds the results, or just the error. The fiber is still the current one, but cannot yield. */
  done(lua: Lua, ok: boolean): void
}

/** Tarantool keeps the lower numbers for its own fibers. */
const FIRST_ID = 101
let nextId = FIRST_ID

export class Fiber {
  readonly id = nextId++
  name: string
  isDead = false
  isCancelled = false
  /** It was cancelled, and no error has told it so yet. */
  hasUnseenCancel = false
  /** How many times it was given the processor. */
  switchCount = 0
  /** What it is parked on. */
  wait: Wait | undefined
  /** The number of values that its next resumption hands over. */
  argCount = 0
  readonly locals: unknown[] = []

  constructor(
    readonly job: Job,
    readonly thread: FiberThread,
  ) {
    this.name = job.name
  }
}

/** A Lua thread, which serves one fiber after another. */
export interface FiberThread {
  lua: Lua
  ref: Ref
}

/** The fibers that have not ended, by id. */
export const liveFibers = new Map<number, Fiber>()

export const fiberHooks = {
  /** Run when a fiber gives up the processor, while it is still the current one. */
  onYield: [] as ((fiber: Fiber) => void)[],
  /** Run after its job's `done`, while it is still the current one. */
  onEnd: [] as ((fiber: Fiber) => void)[],
}
