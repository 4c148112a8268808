import {chmodSync, existsSync, readdirSync, realpathSync, statSync} from 'node:fs'
import {basename, dirname, join, resolve} from 'node:path'
import {CtlError, UsageError} from '../../errors/ctl-error.js'
import {FileScan} from '../../history/file-scan.js'
import {xlogsPast} from '../../history/plan.js'
import {ignoreProblem} from '../../history/problem.js'
import {filesIn, singleFile, type Source} from '../../history/source.js'
import {resolveSources} from '../../instance/data/sources.js'
import {synchroTarget} from '../../history/synchro-queue.js'
import {checkFolder} from '../../history/verdict.js'
import {readVinylCheckpoint, runsInUse} from '../../history/vinyl.js'
import {makeFolders, publish} from '../../system/durable-file.js'
import {scratchDir} from '../../system/scratch-path.js'
import {unlessUnreadable} from '../../xlog/errors.js'
import {isSnapshot, isXlog, nameOf, type LogFile} from '../../xlog/file/log-file.js'
import {isSynchro, RowFlag} from '../../xlog/row/types.js'
import type {Vclock} from '../../xlog/vclock.js'
import {FolderSalvage, type SalvagedFile} from './folder.js'

export interface SalvageReport {
  out: string
  files: SalvagedFile[]
  /** The rows of logs that are in no file of the result. `to` is null where nothing tells how many there were. */
  lost: {replicaId: number; from: number; to: number | null}[]
  /** Whether the result holds all that the source should. */
  isComplete: boolean
  /** Whether the loss may include a CONFIRM, ROLLBACK, PROMOTE or DEMOTE, which decides about rows that were kept. */
  mayLackVerdicts: boolean
  /** What a server needs to start on the result. */
  start: 'plain' | 'may-need-force-recovery' | 'needs-force-recovery' | 'no-snapshot' | 'schema-lost' | 'vinyl-lost'
}

/** Returns the real path, since the folder will be replaced by another. */
function checkOutDir(out: string): string {
  if (!existsSync(out)) return resolve(out)
  if (statSync(out).isDirectory() && readdirSync(out).length === 0) return realpathSync(out)
  throw new CtlError(`${out} already exists, and is not an empty folder`, ['give --out a new folder'])
}

function scanSource({kind, files}: Source): FileScan[] {
  if (kind === 'stream') throw new UsageError('salvage reads its input twice', ['save the log to a file first'])
  const scans = kind === 'file' ? [new FileScan(files[0]!, ignoreProblem).drain()] : checkFolder(files).scans
  const unreadable = scans.flatMap(({problems}) => problems).find((problem) => problem.kind === 'unreadable')
  if (!unreadable) return scans
  throw new CtlError(`cannot salvage ${unreadable.path}: ${unreadable.brief}`, [
    'make the file readable, or salvage a copy of the folder without it',
  ])
}

/** Tarantool notices a missing file, by the header of the next one, and does not notice missing rows. */
function lacksFile(xlogs: readonly FileScan[], snapshot: Vclock): boolean {
  return xlogs.some(({header, start, problems}, index) => {
    const previous = xlogs[index - 1]?.start
    if (!previous) return start !== undefined && !snapshot.covers(start)
    return header?.prevVclock ? !header.prevVclock.equals(previous) : problems.some(({offset}) => offset === undefined)
  })
}

function startOf(scans: readonly FileScan[], salvaged: readonly SalvagedFile[]): SalvageReport['start'] {
  const files = scans.map(({file}) => file)
  const snapshot = scans.findLast(({file}) => isSnapshot(file))
  const start = snapshot?.start
  if (!start) return snapshot ? 'plain' : 'no-snapshot'
  const lostTuples = salvaged.find(({name}) => name === nameOf(snapshot.file))?.lostTuples ?? []
  if (lostTuples.some(({inSchema}) => inSchema)) return 'schema-lost'
  if (!unlessUnreadable(() => [readVinylCheckpoint(snapshot.file, files), runsInUse(snapshot.file, files)])) {
    return 'vinyl-lost'
  }
  const needed = xlogsPast(files, start)
  const xlogs = scans.filter(({file}) => needed.includes(file))
  if (lacksFile(xlogs, start)) return 'needs-force-recovery'
  const hasGap = missingIn(xlogs).some(({replicaId, to}) => to > start.get(replicaId))
  return hasGap || !snapshot.isSound || lostTuples.length > 0 ? 'may-need-force-recovery' : 'plain'
}

const missingIn = (scans: readonly FileScan[]) =>
  scans.flatMap(({problems}) => problems.flatMap(({missing}) => missing ?? []))

/** Everything after the last row kept, for each replica that has written. */
function openEnd(scans: readonly FileScan[]): SalvageReport['lost'] {
  const last = scans.findLast(({end}) => end) ?? scans.findLast(({file}) => isSnapshot(file))
  const entries = (last?.end ?? last?.start)?.entries() ?? []
  if (entries.length === 0) return [{replicaId: 1, from: 1, to: null}]
  return entries.map(([replicaId, lsn]) => ({replicaId, from: lsn + 1, to: null}))
}

function hasSynchronousRows(file: LogFile): boolean {
  const scan = new FileScan(file, ignoreProblem)
  let row = scan.next()
  // Every snapshot of a later server has a PROMOTE, even one that names no leader.
  while (
    row &&
    !(row.flags & RowFlag.waitAck) &&
    !(isSynchro(row.type) && (isXlog(file) || synchroTarget(row).replicaId))
  ) {
    row = scan.next()
  }
  scan.close()
  return row !== undefined
}

function reportOf({files, lostEnd}: FolderSalvage, folder: string, out: string): SalvageReport {
  const {scans, verdict} = checkFolder(filesIn(folder))
  const lost = [...missingIn(scans), ...(lostEnd ? openEnd(scans) : [])]
  const start = startOf(scans, files)
  // A snapshot that was left out is no loss as long as the rest reaches as far, nor a vinyl file that is not needed.
  const lostFile = files.some(({name, source}) => {
    const {extension, signature} = singleFile(source)
    return (
      name === null &&
      (extension === 'xlog' ||
        (extension === 'snap' ? !(signature <= (verdict.vclock?.signature ?? -1)) : !verdict.recoverable))
    )
  })
  const hasAllTuples =
    files.every(({lostTuples}) => lostTuples.length === 0) &&
    scans.every((scan) => !isSnapshot(scan.file) || scan.isSound)
  const isComplete = lost.length === 0 && !lostFile && hasAllTuples && start !== 'vinyl-lost'
  const mayLackVerdicts =
    (lost.length > 0 || !hasAllTuples) &&
    scans.some(({file}) => (isXlog(file) || isSnapshot(file)) && hasSynchronousRows(file))
  return {out, files, lost, isComplete, mayLackVerdicts, start}
}

/** Writes what is intact behind `path` to the folder `out`, which appears whole or not at all. */
export async function salvageLogs(path: string, out: string, config?: string): Promise<SalvageReport> {
  const target = checkOutDir(out)
  const source = (await resolveSources([path], {config}))[0]!
  const scans = scanSource(source)
  makeFolders(dirname(target))
  const scratch = scratchDir(join(dirname(target), `.${basename(target)}.salvage-`))
  try {
    const salvage = new FolderSalvage(scans, scratch.path)
    salvage.run()
    // The copies are no more open to others than the folder that they came from.
    chmodSync(scratch.path, 0o700 | (statSync(source.kind === 'folder' ? source.path : dirname(path)).mode & 0o055))
    publish(scratch.path, target)
    return reportOf(salvage, target, out)
  } finally {
    scratch.remove()
  }
}
