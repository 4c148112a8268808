import {CtlError} from '../errors/ctl-error.js'
import {openSource, type SourceFile, type SourceFiles} from '../replay/source/files.js'
import type {Point} from './cut.js'

/** What `restore` and `compact` are both given. */
export interface RecoveryRequest {
  /** A backup or a data folder. */
  path: string
  /** A folder of later logs. */
  logs: string | undefined
  point: Point
}

/** Opens the files of a request for as long as `use` runs. */
export async function withRecoverySources<T>(
  {path, logs}: RecoveryRequest,
  use: (source: SourceFiles, later: SourceFile[]) => Promise<T>,
): Promise<T> {
  const source = await openSource(path)
  let more: SourceFiles | undefined
  try {
    more = logs === undefined ? undefined : await openSource(logs)
    const later = more?.files.filter(({extension}) => extension === 'xlog') ?? []
    if (more && later.length === 0) {
      throw new CtlError(`there is no .xlog file in ${logs!}`, ["name the instance's wal_dir"])
    }
    return await use(source, later)
  } finally {
    more?.dispose()
    source.dispose()
  }
}
