import {dirname} from 'node:path'
import type {Progress} from '../cli/progress.js'
import {CtlError} from '../errors/ctl-error.js'
import {firstRowTime, snapshotIsWithin} from '../replay/bounds.js'
import {describeMoment, formatTime} from '../replay/moment.js'
import {logsPast, type SourceFile, type SourceFiles} from '../replay/source/files.js'
import type {HistoryFiles} from '../replay/source/history.js'
import {readFileHeader, type LogFile} from '../xlog/directory.js'
import type {FileHeader} from '../xlog/file-header.js'
import {toMicroseconds} from '../xlog/filter.js'
import {findCheckpoint, type Checkpoint} from './checkpoint.js'
import {checkLsnIsClear, findCut, type Cut, type Point} from './cut.js'
import {checkSameHistory} from './same-history.js'

/** A verified way to a point: a checkpoint, and the logs after it as far as the cut. */
export interface Recovery {
  checkpoint: Checkpoint
  history: HistoryFiles
  cut: Cut
}

/** The part of the reports of `restore` and `compact` that says where the data stands. */
export interface RecoveryReport {
  snapshot: string
  logs: string[]
  /** How many rows of the logs are applied to the snapshot. */
  rows: number
  vclock: Record<string, number>
  /** When the last of those rows was written or, with none, the snapshot. */
  time: string | null
}

function historyAfter({vclock, instanceUuid}: FileHeader, ...folders: SourceFile[][]): HistoryFiles {
  return {logs: folders.flatMap((files) => logsPast(files, vclock)), after: vclock, instanceUuid}
}

function outOfReach(point: Point, source: SourceFiles, later: SourceFile[], progress: Progress): CtlError {
  const snapshots = source.files.filter(({extension}) => extension === 'snap')
  const [oldest, newest] = [snapshots[0]!, snapshots.at(-1)!]
  const end = findCut(historyAfter(readFileHeader(newest), source.files, later), {}, progress)
  checkLsnIsClear(point, end.vclock)
  const from = describeMoment(readFileHeader(oldest).vclock, firstRowTime(oldest))
  const to = describeMoment(end.vclock, lastKnownTime(source, newest, end))
  return new CtlError(`the files cannot reach that point: they go from ${from} to ${to}`, [
    'for an earlier point, use an older backup',
    'for a later one, add the later logs with --logs DIR, or leave out --to and --until to take all there is',
  ])
}

/** The latest moment at which the data is known to have been as the logs leave it. */
function lastKnownTime({backup}: SourceFiles, snapshot: LogFile, end: Cut): number {
  return Math.max(end.time, firstRowTime(snapshot), backup ? Date.parse(backup.manifest.createdAt) / 1000 : 0)
}

function reaches({to, until}: Point, source: SourceFiles, {checkpoint, cut}: Recovery): boolean {
  if (cut.isReached || (to === undefined && until === undefined)) return true
  return until !== undefined && toMicroseconds(until) <= toMicroseconds(lastKnownTime(source, checkpoint.snapshot, cut))
}

/** Plans the way to a point from a backup or a data folder, and the `later` logs. It reads, and writes nothing. */
export function planWayTo(point: Point, source: SourceFiles, later: SourceFile[], progress: Progress): Recovery {
  if (!source.files.some(({extension}) => extension === 'snap')) {
    throw new CtlError(
      `there is no snapshot in ${source.dir ?? source.files[0]!.path}, and logs alone do not make an instance`,
      ['name a backup or the folder with the snapshot, and give the folder of logs as --logs'],
    )
  }
  const bounds = {...point, replicas: point.replica === undefined ? undefined : [point.replica]}
  const accept = (header: FileHeader, file: LogFile) => {
    checkLsnIsClear(point, header.vclock)
    return snapshotIsWithin(file, header, bounds)
  }
  const checkpoint = findCheckpoint(source.files, {
    vinylDir: source.dir ?? dirname(source.files[0]!.path),
    accept,
    progress,
  })
  if (!checkpoint) throw outOfReach(point, source, later, progress)

  const {header, snapshot} = checkpoint
  let history = historyAfter(header, source.files)
  let cut = findCut(history, point, progress)
  if (!cut.isReached && later.length > 0) {
    checkSameHistory(source.files, later, cut.vclock, firstRowTime(snapshot))
    history = {...history, logs: [...history.logs, ...logsPast(later, cut.vclock)]}
    cut = findCut(history, point, progress)
  }
  for (const warning of cut.warnings) progress.warn(warning)
  if (!reaches(point, source, {checkpoint, history, cut})) throw outOfReach(point, source, later, progress)
  return {checkpoint, history, cut}
}

export function reportRecovery({checkpoint, history, cut}: Recovery): RecoveryReport {
  const seconds = cut.time || firstRowTime(checkpoint.snapshot)
  return {
    snapshot: checkpoint.snapshot.path,
    logs: history.logs.filter((log) => cut.rows > 0 && log.signature < cut.vclock.signature).map(({path}) => path),
    rows: cut.rows,
    vclock: cut.vclock.toJSON(),
    time: seconds === 0 ? null : formatTime(seconds),
  }
}
