import {explainSystemError} from '../../../errors/system-error.js'
import {LuaError} from '../../../lua/lua-error.js'
import type {Lua} from '../../../lua/lua.js'
import {log} from '../../log/logger.js'
import {awaitPromise} from '../../runtime/scheduler.js'
import {server} from '../../server/server.js'
import {BoxError, boxError, ErrorCode} from '../../storage/index.js'
import type {DataStore} from '../../wal/data-store.js'

function loadedStore(): DataStore {
  if (!server.store?.wal) throw boxError('LOADING')
  return server.store
}

function asLuaSeesIt(error: unknown): never {
  const failure = explainSystemError(error, `write a snapshot in ${server.config.memtx_dir}`)
  if (!failure) throw error
  log.error(failure.message)
  throw new BoxError(ErrorCode.SYSTEM, failure.message, 'SystemError')
}

export default {
  snapshot(lua: Lua) {
    const store = loadedStore()
    if (store.isCheckpointing) throw boxError('CHECKPOINT_IN_PROGRESS')
    return awaitPromise(lua, store.checkpoint().catch(asLuaSeesIt), (resumed) => resumed.results('ok'))
  },

  /** (how many checkpoints to go back) */
  start_backup(lua: Lua) {
    const age = Math.trunc(lua.optNumber(1, 0))
    if (age < 0) throw new LuaError('invalid checkpoint index')
    return lua.results(loadedStore().startBackup(age))
  },

  stop_backup() {
    loadedStore().stopBackup()
    return 0
  },
}
