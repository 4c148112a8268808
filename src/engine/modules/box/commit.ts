import type {Lua} from '../../../lua/lua.js'
import {
  canYield,
  fiberHooks,
  hasReadyFibers,
  park,
  runningFiber,
  type Fiber,
  type Wait,
} from '../../runtime/scheduler.js'
import {beginTurn} from '../../runtime/turn-clock.js'
import {server} from '../../server/server.js'
import type {BoxError, Caller} from '../../storage/index.js'

/** About a millisecond's worth: the longest that sockets and timers wait behind a writer that has the engine to itself. */
const MAX_COMMITS_IN_PLACE = 64

const {db} = server

/** The fiber that committed last, for as long as no other runs. */
let loneWriter: Fiber | undefined
let commitsInPlace = 0

function noteOtherFiber(fiber: Fiber): void {
  if (fiber !== loneWriter) loneWriter = undefined
}

fiberHooks.onYield.push(noteOtherFiber)
fiberHooks.onEnd.push(noteOtherFiber)

/**
 * Sleeping through a write costs more than the write. It lets other fibers run and share that write, so a fiber that
 * keeps finding itself alone does without it. A sync is slow enough to be always worth sleeping through.
 */
function mayWriteInPlace(): boolean {
  const fiber = runningFiber()
  const isAlone = fiber === loneWriter && !hasReadyFibers()
  loneWriter = fiber
  if (isAlone && server.config.wal_mode === 'write' && ++commitsInPlace < MAX_COMMITS_IN_PLACE) return true
  commitsInPlace = 0
  return false
}

/**
 * Commits, and ends a host function whose `resultCount` results are pushed already. The fiber sleeps until the rows
 * are in the log, and cannot be cancelled meanwhile: it must learn the outcome.
 */
export function commit(lua: Lua, caller: Caller, resultCount: number): number {
  let wait: Wait | undefined
  let failure: BoxError | undefined
  const finish = (): number => {
    if (failure) throw failure
    return resultCount
  }
  const isDone = db.commit(caller, (error) => {
    failure = error
    wait?.wake(finish)
  })
  if (isDone) return resultCount
  if (!mayWriteInPlace() && canYield(lua)) return park(lua, (parked) => void (wait = parked), {cancellable: false})
  server.flushJournal()
  // To the fiber this is a yield like any other commit, so its clock moves.
  beginTurn()
  return finish()
}

/** Ends a host function that has changed data. Outside a transaction, the change commits by itself. */
export function finishChange(lua: Lua, caller: Caller, resultCount: number): number {
  return db.needsCommit(caller) ? commit(lua, caller, resultCount) : resultCount
}
