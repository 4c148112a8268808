import {CtlError} from '../errors/ctl-error.js'
import {toMicroseconds} from './filter/row-filter.js'
import {identityProblems} from './names-and-headers.js'
import {xlogsOverlapping, xlogsPast, type History} from './plan.js'
import {snapshotIsWithin, type BoundOptions} from './point/bounds.js'
import {describePoint, formatTime} from './point/describe.js'
import {checkLsnIsClear, findPrefix, type Point, type Prefix} from './point/prefix.js'
import {doubtOfStamp, snapshotTime} from './point/snapshot-time.js'
import {stopAtProblem} from './problem.js'
import {checkSeenByServer, neighboursOf, type Source} from './source.js'
import type {Progress} from '../system/progress.js'
import type {FileHeader} from '../xlog/file/header.js'
import {firstRowTime, isSnapshot, isXlog, readFileHeader, type LogFile} from '../xlog/file/log-file.js'
import {findCheckpoint, type Checkpoint, type CheckpointOptions} from './checkpoint.js'

/** What every command that goes back to a point is given. */
export interface PointRequest {
  /** An instance's name, a backup or a data folder. */
  path: string
  /** The value of `--config`. */
  config?: string | undefined
  /** A folder of later logs. */
  logs: string | undefined
  point: Point
  progress: Progress
}

/** A verified way to a point: a checkpoint, and the first transactions of the xlogs after it. */
export interface RestorePlan extends Checkpoint {
  prefix: Prefix
}

/** The part of the reports of `restore` and `compact` that says where the data stands. */
export interface PointReport {
  snapshot: string
  logs: string[]
  /** How many rows of the logs are applied to the snapshot. */
  rows: number
  vclock: Record<string, number>
  /** When the last of those rows was written or, with none, the snapshot. */
  time: string | null
}

export function boundsOf({to, until, replica}: Point): BoundOptions {
  return {to, until, replicas: replica === undefined ? undefined : [replica]}
}

/** The latest moment at which the data is known to have been as the logs leave it. */
function lastKnownTime({backup, instance}: Source, snapshot: LogFile, end: Prefix): number {
  const completeAt = backup ? Date.parse(backup.manifest.createdAt) / 1000 : (instance?.completeAt ?? 0)
  return Math.max(end.time, firstRowTime(snapshot), completeAt)
}

function outOfReach(point: Point, source: Source, later: LogFile[]): CtlError {
  const snapshots = source.files.filter(isSnapshot)
  const [oldest, newest] = [snapshots[0]!, snapshots.at(-1)!]
  const start = readFileHeader(newest).vclock
  const end = findPrefix({start, xlogs: [source.files, later].flatMap((files) => xlogsPast(files, start))}, {})
  checkLsnIsClear(point, end.vclock)
  const from = describePoint(readFileHeader(oldest).vclock, snapshotTime(oldest, source.files))
  const to = describePoint(end.vclock, lastKnownTime(source, newest, end))
  return new CtlError(`the files cannot reach that point: they go from ${from} to ${to}`, [
    'for an earlier point, use an older backup',
    'for a later one, add the later logs with --logs DIR, or leave out --to and --until to take all there is',
  ])
}

function reaches({to, until}: Point, source: Source, {history, prefix}: RestorePlan): boolean {
  if (prefix.isReached || (to === undefined && until === undefined)) return true
  return until !== undefined && toMicroseconds(until) <= toMicroseconds(lastKnownTime(source, history.snapshot, prefix))
}

/** Plans the way to a point from a backup or a data folder, and the `later` xlogs. It reads, and writes nothing. */
export function planRestore(
  {point, progress, verifiesLater}: {point: Point} & Pick<CheckpointOptions, 'progress' | 'verifiesLater'>,
  source: Source,
  later: LogFile[],
): RestorePlan {
  const bounds = boundsOf(point)
  const accept = (header: FileHeader, file: LogFile) => {
    checkLsnIsClear(point, header.vclock)
    return snapshotIsWithin(file, header, bounds, source.files)
  }
  const vinyl = source.kind === 'file' ? neighboursOf(source).filter((file) => !isSnapshot(file) && !isXlog(file)) : []
  const checkpoint = findCheckpoint([...source.files, ...vinyl], {accept, progress, verifiesLater})
  if (!checkpoint) throw outOfReach(point, source, later)
  const {history} = checkpoint
  checkSeenByServer(history, [source])

  const read = (files: History) => findPrefix(files, point, (share) => progress.update('verifying the logs', share, 1))
  let prefix = read(later.length > 0 ? {...history, newestSnapshot: undefined} : history)
  if (!prefix.isReached && later.length > 0) {
    identityProblems([history.snapshot, ...later]).forEach(stopAtProblem)
    // The later xlogs are taken from one row back, so that they show their lineage.
    history.xlogs = [...history.xlogs, ...xlogsOverlapping(later, prefix.vclock)]
    prefix = read(history)
  }
  for (const warning of prefix.warnings) progress.warn(warning)
  const plan = {...checkpoint, prefix}
  if (!reaches(point, source, plan)) throw outOfReach(point, source, later)
  const doubt = point.until !== undefined && doubtOfStamp(history.snapshot, [...source.files, ...later], point.until)
  if (doubt) progress.warn(doubt)
  return plan
}

export function reportPoint({history, prefix}: RestorePlan): PointReport {
  const seconds = prefix.time || firstRowTime(history.snapshot)
  return {
    snapshot: history.snapshot.path,
    logs: history.xlogs
      .filter((log) => prefix.rows > 0 && log.signature < prefix.vclock.signature)
      .map(({path}) => path),
    rows: prefix.rows,
    vclock: prefix.vclock.toJSON(),
    time: seconds === 0 ? null : formatTime(seconds),
  }
}
