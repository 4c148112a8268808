import {CtlError, ExitCode, UsageError} from '../../errors/ctl-error.js'
import type {FilterOptions} from '../../history/filter/row-filter.js'
import {identityProblems} from '../../history/names-and-headers.js'
import {planHistory, type History} from '../../history/plan.js'
import {boundedLsns, snapshotIsWithin} from '../../history/point/bounds.js'
import {describePoint} from '../../history/point/describe.js'
import {gap, stopAtProblem} from '../../history/problem.js'
import {checkSeenByServer, mergeSources, neighboursOf, type Source} from '../../history/source.js'
import {vinylSpacesIn} from '../../history/vinyl.js'
import type {FileHeader} from '../../xlog/file/header.js'
import {
  firstRowTime,
  isSnapshot,
  isXlog,
  positionOf,
  readFileHeader,
  tryFileHeader,
  type LogFile,
} from '../../xlog/file/log-file.js'
import type {ResumePoint} from './position.js'

/** The files that a play reads, in order. */
export interface SourcePlan extends History {
  /** A snapshot that is named alone is filtered as `cat` filters it, by the numbers of its rows. */
  boundsApplyToSnapshot?: boolean
  /** The files from which the names of spaces can be learnt. */
  known: LogFile[]
  warnings: string[]
}

function whyUnusable(
  snapshot: LogFile,
  header: FileHeader,
  options: FilterOptions,
  lone: boolean,
  files: LogFile[],
): CtlError | undefined {
  if (!lone && !snapshotIsWithin(snapshot, header, options, files)) {
    const point = describePoint(positionOf(snapshot, header), firstRowTime(snapshot))
    return new CtlError(`the files start after that point: the oldest snapshot, ${snapshot.path}, is at ${point}`, [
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
function planWhole(files: LogFile[], options: FilterOptions, lone: boolean, resume?: ResumePoint): SourcePlan {
  let objection: CtlError | undefined
  const accept = (header: FileHeader, file: LogFile) => {
    if (resume && resume.snapshot !== (file.signature || 0)) return false
    const reason = whyUnusable(file, header, options, lone, files)
    objection = reason ?? objection
    return !reason
  }
  const {passedOver, ...history} = planHistory(files, {accept})
  const {snapshot, xlogs} = history
  if (!snapshot && resume) {
    throw (
      passedOver[0] ??
      new CtlError('the snapshot that the play had begun on is not among the files', [
        'name the same files as before, or empty the target and start again',
      ])
    )
  }
  const failure = passedOver[0] ?? objection
  if (!snapshot && failure && xlogs[0]?.signature !== 0) throw failure
  return {
    ...history,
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
function planFromBound(files: LogFile[], options: FilterOptions): SourcePlan {
  const logs = files.filter(isXlog)
  const first = logs.findLastIndex((log) => startsEarlyEnough(log, options))
  const plan = {xlogs: logs.slice(Math.max(first, 0)), known: files, warnings: []}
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
  if (missing.length > 0) throw gap(missing, oldest.path)
  return plan
}

function planFromPosition(files: LogFile[], position: number): SourcePlan {
  const all = files.filter(isXlog)
  const needed = all.slice(
    Math.max(
      0,
      all.findLastIndex(({signature}) => signature < position),
    ),
  )
  if (needed[0] && needed[0].signature > position) {
    const message = `the logs no longer go back to position ${position}: the oldest is ${needed[0].path}`
    throw new CtlError(message, ['name the same files as before'], ExitCode.damagedLog)
  }
  return {xlogs: needed, known: files, warnings: []}
}

function choose(sources: Source[], options: FilterOptions, resume?: ResumePoint): SourcePlan {
  const files = mergeSources(sources)
  const excerpt = files.find((file) => tryFileHeader(file)?.isExcerpt)
  if (excerpt && files.length > 1) {
    throw new UsageError(`${excerpt.path} holds chosen rows only, so it cannot be merged with other files`, [
      'play it alone',
    ])
  }
  if (!excerpt) identityProblems(files).forEach(stopAtProblem)
  const lone = files.length === 1 && isSnapshot(files[0]!) && sources[0]!.kind === 'file'
  if (resume && resume.snapshot === undefined) return planFromPosition(files, resume.position)
  if (!lone && (options.from || options.since !== undefined)) return planFromBound(files, options)
  return planWhole(files, options, lone, resume)
}

export function planSource(sources: Source[], options: FilterOptions, resume?: ResumePoint): SourcePlan {
  const plan = choose(sources, options, resume)
  checkSeenByServer(plan, sources)
  return {...plan, known: plan.known.length > 1 ? plan.known : neighboursOf(sources[0]!)}
}
