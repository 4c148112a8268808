import type {Lua} from '../../../lua/lua.js'
import {onShutdown} from '../../runtime/lifetime.js'
import {runInFiber} from '../../runtime/scheduler.js'
import {server} from '../../server/server.js'
import {BoxError, UnsupportedFeatureError} from '../../storage/index.js'

export default {
  /** Nil until the instance runs. */
  is_read_only: (lua: Lua) => lua.results(server.status === 'running' ? server.db.isReadOnly : undefined),

  raise_timeout(): never {
    throw new BoxError(0, 'timed out', 'TimedOut')
  },

  clear_synchro_queue(): never {
    throw new UnsupportedFeatureError('synchronous replication')
  },

  /** (function) The process ends when that has returned. */
  at_shutdown(lua: Lua) {
    const hook = lua.ref(1)
    const start = (thread: Lua) => {
      thread.pushRef(hook)
      return 0
    }
    onShutdown(() => new Promise((done) => runInFiber({name: 'on_shutdown', start, done})))
    return 0
  },
}
