import type {Engine} from '../../config/engine/engines.js'
import type {Instance} from '../../config/instance.js'
import {unlessUnreadable} from '../../xlog/errors.js'
import {isSnapshot, openLogFile, type LogFile} from '../../xlog/file/log-file.js'
import {REPLICA_SET_NAME_KEY, SystemSpace} from '../../xlog/system-spaces.js'
import {dataFilesIn} from '../data/data-files.js'

function hasBundledNames(snapshot: LogFile): boolean {
  const reader = openLogFile(snapshot)
  try {
    for (let row = reader.next(); row && row.spaceId <= SystemSpace.schema; row = reader.next()) {
      if (row.tuple?.includes(REPLICA_SET_NAME_KEY)) return true
    }
    return false
  } finally {
    reader.close()
  }
}

/** Tarantool 3 wants its own record of the members' names, which 2.6's schema cannot hold, unless it is told to do without. */
export function takeoverVariables({launch, configured}: Instance, engine: Engine): NodeJS.ProcessEnv {
  const snapshot = launch.kind === 'cluster' && engine === 'tarantool' && dataFilesIn(configured).findLast(isSnapshot)
  const isUnnamed = snapshot && unlessUnreadable(() => hasBundledNames(snapshot))
  return isUnnamed ? {TT_COMPAT_SKIP_REPLICATION_NAMES_DEFAULT: 'old'} : {}
}
