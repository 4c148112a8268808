import {messageOf} from '../../../errors/ctl-error.js'
import type {Lua} from '../../../lua/lua.js'
import {log} from '../../log/logger.js'
import {onShutdown} from '../../runtime/lifetime.js'
import {runInFiber} from '../../runtime/scheduler.js'
import {server} from '../../server/server.js'
import {BoxError, UnsupportedFeatureError} from '../../storage/index.js'

/** Makes the start of a fiber from the function that is the first argument. */
function starterOf(lua: Lua): (thread: Lua) => number {
  const body = lua.ref(1)
  return (thread) => {
    thread.pushRef(body)
    return 0
  }
}

export default {
  /** Nil until the database is loaded. */
  is_read_only: (lua: Lua) => lua.results(server.store?.wal && server.db.isReadOnly),

  raise_timeout(): never {
    throw new BoxError(0, 'timed out', 'TimedOut')
  },

  clear_synchro_queue(): never {
    throw new UnsupportedFeatureError('synchronous replication')
  },

  /** (function) The process ends when that has returned. */
  at_shutdown(lua: Lua) {
    const start = starterOf(lua)
    onShutdown(() => new Promise((done) => runInFiber({name: 'on_shutdown', start, done})))
    return 0
  },

  /** (function) It runs after each change of the instance's status or of its being read-only. */
  at_state_change(lua: Lua) {
    const start = starterOf(lua)
    server.onStateChange = () => {
      try {
        runInFiber({name: 'state_change', start, done: () => undefined})
      } catch (error) {
        log.error(`cannot tell Lua of the instance's new state: ${messageOf(error)}`)
      }
    }
    return 0
  },

  status: (lua: Lua) => lua.results(server.status),
}
