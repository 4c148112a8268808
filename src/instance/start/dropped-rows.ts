import {describeFullDisk} from '../../system/full-disk.js'
import {LogFollower} from '../log/follow.js'
import type {Launch} from './launch.js'

/** What either engine logs when `force_recovery` takes it past a row, a block, a file or a gap. */
const SKIP =
  /(force_recovery skips this|can't apply row|skipping row|can't decode row|can't open tx|ignoring a gap in LSN|has no EOF marker|XlogError|[Ii]nvalid (instance UUID|filetype|signature)).*/

function findFirstSkip({path, offset}: Launch['log']): string | undefined {
  let first
  for (const lines of new LogFollower(path, {offset}).finish()) first ??= SKIP.exec(lines.toString())?.[0]
  return first
}

/** A warning, if a recovery under `force_recovery` left anything out, or may have. Only the log tells. */
export function describeDroppedRows({forcedRecovery, log}: Launch): string | undefined {
  if (!forcedRecovery) return undefined
  let isLogged = forcedRecovery.isLogged && describeFullDisk([log.path]) === undefined
  try {
    const skip = findFirstSkip(log)
    if (skip) {
      return `force_recovery dropped rows, so the data is incomplete; ${log.path} lists them, from "${skip.trim()}" on. Copy the data folder before a snapshot replaces its files`
    }
  } catch {
    isLogged = false
  }
  if (isLogged) return undefined
  return 'force_recovery is on and may have dropped rows: ctl can tell only from a log file, on a disk with room, at log_level 4 or more'
}
