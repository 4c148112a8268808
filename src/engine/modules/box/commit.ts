import type {Lua} from '../../../lua/lua.js'
import {canYield, park, type Wait} from '../../runtime/scheduler.js'
import {server} from '../../server/server.js'
import type {BoxError, Caller} from '../../storage/index.js'

const {db} = server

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
  if (canYield(lua)) return park(lua, (parked) => void (wait = parked), {cancellable: false})
  server.flushJournal()
  return finish()
}

/** Ends a host function that has changed data. Outside a transaction, the change commits by itself. */
export function finishChange(lua: Lua, caller: Caller, resultCount: number): number {
  return db.needsCommit(caller) ? commit(lua, caller, resultCount) : resultCount
}
