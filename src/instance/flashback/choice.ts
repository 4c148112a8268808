import {CtlError, UsageError} from '../../errors/ctl-error.js'
import {findCheckpoint, type Checkpoint} from '../../history/checkpoint.js'
import {toMicroseconds, type FilterOptions} from '../../history/filter/row-filter.js'
import {boundedLsns} from '../../history/point/bounds.js'
import {describePoint} from '../../history/point/describe.js'
import {doubtOfStamp, snapshotIsBy} from '../../history/point/snapshot-time.js'
import {mergeSources, neighboursOf, type Source} from '../../history/source.js'
import type {Progress} from '../../system/progress.js'
import type {FileHeader} from '../../xlog/file/header.js'
import {firstRowTime, isSnapshot, isXlog, readFileHeader, type LogFile} from '../../xlog/file/log-file.js'
import {isSystemSpace} from '../../xlog/system-spaces.js'
import type {LsnRange} from '../../xlog/vclock.js'

/** The rows whose tuples are wanted. */
export interface Choice extends FilterOptions {
  /** Only the rows in these ranges. */
  ranges?: readonly LsnRange[] | undefined
  /** For the files of another member, whose local spaces are its own. */
  withoutLocal?: boolean
}

export function checkChoice({showSystem, spaces = []}: Choice): void {
  const isSystem = (space: string | number) => typeof space === 'number' && isSystemSpace(space)
  if (showSystem || spaces.some(isSystem)) throw systemSpaceRefusal()
}

export function systemSpaceRefusal(): CtlError {
  return new UsageError("this takes the tuples of an application's spaces, not of system spaces", [
    'leave out --show-system, and name the space itself: its truncate or drop counts as a change of it',
  ])
}

/** Whether a snapshot is sure to hold none of the chosen rows. */
function precedes(header: FileHeader, file: LogFile, choice: Choice, files: LogFile[]): boolean {
  const {from, since, ranges} = choice
  const {vclock} = header
  if (vclock.signature === 0) return true
  if (ranges?.every((range) => vclock.get(range.replicaId) < range.from)) return true
  if (from !== undefined && boundedLsns(vclock, header, choice).every(([, lsn]) => lsn < from)) return true
  return since !== undefined && snapshotIsBy(file, files, toMicroseconds(since) - 1)
}

/** `onLateStart` hears where the files start if chosen rows may lie before that. If it returns, they start there. */
export function findStart(
  sources: readonly Source[],
  choice: Choice,
  progress: Progress,
  onLateStart: (point: string) => void,
): Checkpoint {
  const logs = mergeSources(sources)
  const vinyl = sources.flatMap(neighboursOf).filter((file) => !isSnapshot(file) && !isXlog(file))
  const files = [...logs, ...vinyl]
  const oldest = logs.find(isSnapshot)
  if (!oldest) {
    throw new CtlError('logs alone do not tell what a tuple was before a row', [
      'name the instance, its folder, or a backup before the logs: there must be a snapshot',
    ])
  }
  const start = findCheckpoint(files, {accept: (header, file) => precedes(header, file, choice, logs), progress})
  const doubt = start && choice.since !== undefined && doubtOfStamp(start.history.snapshot, logs, choice.since)
  if (doubt) progress.warn(doubt)
  if (start) return start
  onLateStart(describePoint(readFileHeader(oldest).vclock, firstRowTime(oldest)))
  return findCheckpoint(files, {accept: (_, file) => file === oldest, progress})!
}
