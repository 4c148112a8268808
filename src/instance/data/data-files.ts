import type {DataFolders, Instance} from '../../config/instance.js'
import {CtlError} from '../../errors/ctl-error.js'
import {planStart, withSignatures} from '../../history/names-and-headers.js'
import {isDamage} from '../../history/problem.js'
import {unlessUnreadable} from '../../xlog/errors.js'
import {compareLogFiles, isSnapshot, isXlog, listLogFiles, type LogFile} from '../../xlog/file/log-file.js'
import {predictPaths} from './actual-paths.js'

type Folders = Pick<DataFolders, 'memtxDir' | 'walDir'>

/** The snapshots and xlogs that a server on these folders would find, oldest first; none where they cannot be listed. */
export function dataFilesIn({memtxDir, walDir}: Folders): LogFile[] {
  const list = (dir: string) => unlessUnreadable(() => withSignatures(listLogFiles(dir))) ?? []
  return [...list(memtxDir).filter(isSnapshot), ...list(walDir).filter(isXlog)].sort(compareLogFiles)
}

/** Throws where real Tarantool would start with rows missing, and say nothing. What it refuses is left to it. */
export function refuseLossyStart(instance: Instance): void {
  const paths = predictPaths(instance)
  try {
    if (!paths.isGuess) planStart(dataFilesIn(paths), paths)
  } catch (error) {
    // Every start that fails exits 1.
    throw isDamage(error) ? new CtlError(error.message, error.suggestions) : error
  }
}
