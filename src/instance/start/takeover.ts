// What real Tarantool needs in order to go on from the bundled engine's files.
import {closeSync, openSync} from 'node:fs'
import type {Engine} from '../../config/engine/engines.js'
import {tarantoolVersion} from '../../config/engine/version.js'
import type {Instance} from '../../config/instance.js'
import {asUser, serviceUser} from '../../config/service-user.js'
import {tryLock} from '../../system/flock.js'
import {unlessUnreadable} from '../../xlog/errors.js'
import {ENGINE_SIGNATURE} from '../../xlog/file/header.js'
import {isSnapshot, isXlog, openLogFile, tryFileHeader, type LogFile} from '../../xlog/file/log-file.js'
import {LogFileWriter} from '../../xlog/file/writer.js'
import {REPLICA_SET_NAME_KEY, SystemSpace} from '../../xlog/system-spaces.js'
import {predictPaths} from '../data/actual-paths.js'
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

function holdsNothing(xlog: LogFile): boolean {
  const reader = openLogFile(xlog)
  try {
    return !reader.next() && reader.ending !== 'torn'
  } finally {
    reader.close()
  }
}

/**
 * Tarantool appends to the empty xlog that a server leaves as it stops, so its rows would stand under the bundled
 * engine's signature, and the next start would go back to that engine. This gives the file Tarantool's.
 */
export function handOverEmptyXlog(instance: Instance): void {
  const xlog = dataFilesIn(predictPaths(instance)).findLast(isXlog)
  const header = xlog && tryFileHeader(xlog)
  if (!xlog || header?.version !== ENGINE_SIGNATURE) return
  const version = tarantoolVersion()
  asUser(serviceUser(instance.config), () => {
    const folder = openSync(xlog.folder, 'r')
    try {
      const isFree = tryLock(folder) && unlessUnreadable(() => holdsNothing(xlog))
      if (isFree) new LogFileWriter(xlog.path, {...header, version}).finish()
    } finally {
      closeSync(folder)
    }
  })
}
