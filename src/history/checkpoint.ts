import {CtlError} from '../errors/ctl-error.js'
import {FileScan} from './file-scan.js'
import {identityProblems} from './names-and-headers.js'
import {planHistory, type History, type PlanOptions} from './plan.js'
import {stopAtProblem} from './problem.js'
import {readVinylCheckpoint} from './vinyl.js'
import type {Progress} from '../system/progress.js'
import {endMarker} from '../xlog/block/framing.js'
import {unlessUnreadable} from '../xlog/errors.js'
import {copyAsRead, copyOfBytes, type FileCopy} from '../xlog/file/copy.js'
import type {FileHeader} from '../xlog/file/header.js'
import {logFileName, readFileHeader, type LogFile} from '../xlog/file/log-file.js'
import type {Vclock} from '../xlog/vclock.js'

/** A history whose snapshot is verified, with the vinyl files that belong to it. */
export interface Checkpoint {
  history: History & {snapshot: LogFile; start: Vclock}
  header: FileHeader
  snapshotCopy: FileCopy
  /** By name, relative to vinyl's folder. */
  vinylCopies: Map<string, FileCopy>
}

export interface CheckpointOptions {
  accept?: PlanOptions['accept']
  /** Keeps a run file open; by default it is opened each time that it is read. */
  hold?: (run: LogFile) => LogFile
  /** Takes the snapshot unread. The caller then owes a call of `isCopyOfWholeSnapshot`. */
  verifiesLater?: boolean | undefined
  progress: Progress
}

export function snapshotName({vclock}: FileHeader): string {
  return logFileName(vclock.signature, 'snap')
}

function scanSnapshot(snapshot: LogFile, progress: Progress): FileScan {
  return new FileScan(snapshot).drain((share) => progress.update('verifying the snapshot', share, 1))
}

/** What a scan would find in a sound snapshot; undefined if its size does not tell. */
function asIfWhole(file: LogFile) {
  if (file.sizeBytes === undefined || file.path.endsWith('.gz')) return undefined
  const header = readFileHeader(file)
  return {file, header, offset: file.sizeBytes - endMarker(header.format).length}
}

export function isCopyOfWholeSnapshot({history, snapshotCopy}: Checkpoint, progress: Progress): boolean {
  return (
    unlessUnreadable(() => copyAsRead(scanSnapshot(history.snapshot, progress)).sizeBytes) === snapshotCopy.sizeBytes
  )
}

/** The newest checkpoint that is accepted and whole. With none it throws the damage, if that is the reason. */
export function findCheckpoint(files: readonly LogFile[], options: CheckpointOptions): Checkpoint | undefined {
  const {accept, hold = (run: LogFile) => run, progress} = options
  let copies: Omit<Checkpoint, 'history'> | undefined
  const check = (snapshot: LogFile) => {
    // A server may collect vinyl's files meanwhile, so they are all opened before the slow part.
    const vinyl = readVinylCheckpoint(snapshot, files)
    const runs = [...(vinyl?.runs ?? [])].map(([name, run]) => [name, hold(run)] as const)
    const scan = (options.verifiesLater && asIfWhole(snapshot)) || scanSnapshot(snapshot, progress)
    const vinylCopies = new Map(runs.map(([name, run]) => [name, copyAsRead(new FileScan(run).drain())]))
    if (vinyl) vinylCopies.set(vinyl.vylog.name, copyOfBytes(vinyl.vylog.bytes))
    copies = {header: scan.header!, snapshotCopy: copyAsRead(scan), vinylCopies}
  }
  identityProblems(files).forEach(stopAtProblem)
  const {passedOver, snapshot, start, ...history} = planHistory(files, {accept, check})
  if (!snapshot && passedOver[0]) throw passedOver[0]
  if (!snapshot || !copies) return undefined
  for (const damage of passedOver) progress.warn(`${damage.message}; an older snapshot is used instead`)
  if (!start || copies.header.format === '0.11') {
    throw new CtlError(`no server of today can start from ${snapshot.path}`, ['load it into one with `ctl play`'])
  }
  return {history: {...history, snapshot, start}, ...copies}
}
