import {vinylSpacesIn} from '../../backup/vinyl-files.js'
import {CtlError, ExitCode, UsageError} from '../../errors/ctl-error.js'
import {logsAfter, planRecovery, positionOf} from '../../xlog/chain.js'
import {readFileHeader, tryFileHeader, type LogFile} from '../../xlog/directory.js'
import {LogGapError, MixedInstancesError} from '../../xlog/errors.js'
import type {FileHeader} from '../../xlog/file-header.js'
import type {FilterOptions} from '../../xlog/filter.js'
import {boundedLsns, firstRowTime, snapshotIsWithin} from '../bounds.js'
import {describeMoment} from '../moment.js'
import {logsPast, mergeFiles, type SourceFile, type SourceFiles} from './files.js'
import type {HistoryFiles} from './history.js'
import type {ResumePoint} from './position.js'

/** The files that a play reads, in order. */
export interface SourcePlan extends HistoryFiles {
  /** A snapshot that is named alone is filtered as `cat` filters it, by the numbers of its rows. */
  boundsApplyToSnapshot?: boolean
  /** All the files that were named, from which the names of spaces can be learnt. */
  known: SourceFile[]
  warnings: string[]
}

function whyUnusable(
  snapshot: LogFile,
  header: FileHeader,
  options: FilterOptions,
  lone: boolean,
): CtlError | undefined {
  if (!lone && !snapshotIsWithin(snapshot, header, options)) {
    const moment = describeMoment(positionOf(snapshot, header), firstRowTime(snapshot))
    return new CtlError(`the files start after that point: the oldest snapshot, ${snapshot.path}, is at ${moment}`, [
      'choose a later point, or add an older backup to the paths',
    ])
  }
  const vinyl = vinylSpacesIn(snapshot, options)
  if (vinyl.length === 0) return undefined
  return new CtlError(`${snapshot.path} does not hold the tuples of the vinyl spaces: ${vinyl.join(', ')}`, [
    'copy the whole instance with `ctl backup` and `ctl restore`',
    'choose the other spaces with --space, or only the logs with --from',
  ])
}

/** From the newest usable snapshot on. With none, the logs do if they go back to the very beginning. */
function planWhole(files: SourceFile[], options: FilterOptions, lone: boolean, resume?: ResumePoint): SourcePlan {
  let objection: CtlError | undefined
  const accept = (header: FileHeader, file: LogFile) => {
    if (resume && resume.snapshot !== (file.signature || 0)) return false
    const reason = whyUnusable(file, header, options, lone)
    objection = reason ?? objection
    return !reason
  }
  const {snapshot, logs, passedOver} = planRecovery(files, {accept})
  if (!snapshot && resume) {
    throw (
      passedOver[0] ??
      new CtlError('the snapshot that the play had begun on is not among the files', [
        'name the same files as before, or empty the target and start again',
      ])
    )
  }
  const failure = passedOver[0] ?? objection
  if (!snapshot && failure && logs[0]?.signature !== 0) throw failure
  return {
    snapshot: files.find((file) => file === snapshot?.file),
    logs: snapshot?.vclock ? logsPast(files, snapshot.vclock) : files.filter((file) => logs.includes(file)),
    after: snapshot?.vclock,
    instanceUuid: snapshot?.header.instanceUuid,
    boundsApplyToSnapshot: lone,
    known: files,
    warnings: passedOver.map((damage) => `${damage.message}; older files are used instead`),
  }
}

/** Whether every row before this log is below the lower bounds. */
function startsEarlyEnough(log: LogFile, options: FilterOptions): boolean {
  const {from, since} = options
  const header = readFileHeader(log)
  const start = positionOf(log, header)
  if (start?.signature === 0) return true
  if (from !== undefined && start && boundedLsns(start, header, options).every(([, lsn]) => lsn < from)) return true
  const time = since === undefined ? 0 : firstRowTime(log)
  return time !== 0 && time < since!
}

/** The logs from a lower bound on. The ones before are not read, so their damage does not matter. */
function planFromBound(files: SourceFile[], options: FilterOptions): SourcePlan {
  const logs = files.filter(({extension}) => extension === 'xlog')
  const first = logs.findLastIndex((log) => startsEarlyEnough(log, options))
  const plan = {logs: logs.slice(Math.max(first, 0)), known: files, warnings: []}
  // With a snapshot among them, the files are meant as a whole history, and one that starts too late lacks rows.
  if (first >= 0 || logs.length === files.length) return plan
  const oldest = logs[0] ?? files.at(-1)!
  const header = readFileHeader(oldest)
  const {from} = options
  if (from === undefined) {
    return {...plan, warnings: [`the logs start with ${oldest.path}; rows before it are not played`]}
  }
  const missing = boundedLsns(positionOf(oldest, header) ?? header.vclock, header, options)
    .map(([replicaId, to]) => ({replicaId, from, to}))
    .filter(({to}) => from <= to)
  if (missing.length > 0) throw new LogGapError(missing, oldest.path, 'before')
  return plan
}

function planFromPosition(files: SourceFile[], position: number): SourcePlan {
  const all = files.filter(({extension}) => extension === 'xlog')
  const needed = logsAfter(all, position - 1)
  if (needed[0] && needed[0].signature > position) {
    const message = `the logs no longer go back to position ${position}: the oldest is ${needed[0].path}`
    throw new CtlError(message, ['name the same files as before'], ExitCode.damagedLog)
  }
  return {logs: all.filter((log) => needed.includes(log)), known: files, warnings: []}
}

/** Choosing among the files of two histories would leave one of them out without a word. */
function checkOneHistory(files: SourceFile[]): void {
  let expected: string | undefined
  for (const file of files) {
    // A file that cannot be read is reported if it turns out to be needed.
    const {instanceUuid, isExcerpt} = tryFileHeader(file) ?? {}
    expected ??= instanceUuid
    if (instanceUuid && instanceUuid !== expected) throw new MixedInstancesError(file.path, instanceUuid, expected!)
    if (isExcerpt && files.length > 1) {
      throw new UsageError(`${file.path} holds chosen rows only, so it cannot be merged with other files`, [
        'play it alone',
      ])
    }
  }
}

export function planSource(sources: SourceFiles[], options: FilterOptions, resume?: ResumePoint): SourcePlan {
  const files = mergeFiles(sources)
  checkOneHistory(files)
  const lone = files.length === 1 && files[0]!.extension === 'snap' && sources[0]!.dir === undefined
  if (resume && resume.snapshot === undefined) return planFromPosition(files, resume.position)
  if (!lone && (options.from || options.since !== undefined)) return planFromBound(files, options)
  return planWhole(files, options, lone, resume)
}
