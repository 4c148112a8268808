import type {CtlError} from '../errors/ctl-error.js'
import type {FileHeader} from '../xlog/file/header.js'
import {isSnapshot, isXlog, positionOf, readFileHeader, tryFileHeader, type LogFile} from '../xlog/file/log-file.js'
import {Vclock} from '../xlog/vclock.js'
import {FileScan} from './file-scan.js'
import {ignoreProblem, isDamage} from './problem.js'

/** The files that make a state: a snapshot, and the xlogs after it. */
export interface History {
  /** Without one, the history starts where its first xlog does. */
  snapshot?: LogFile | undefined
  /** Where the snapshot stands. */
  start?: Vclock | undefined
  xlogs: LogFile[]
  /** A newer snapshot that was passed over. It shows that there are rows up to its position. */
  newestSnapshot?: LogFile | undefined
}

export interface PlanOptions {
  /** Passes over the snapshots for which it is false, such as those past a point. */
  accept?: ((header: FileHeader, file: LogFile) => boolean) | undefined
  /** Throws for a snapshot that is not whole. By default it reads all of it. */
  check?: (file: LogFile) => void
}

export interface Plan extends History {
  /** What is wrong with each newer snapshot that is not whole, the newest first. */
  passedOver: CtlError[]
}

/**
 * Of files that are oldest first, the xlogs that can hold rows past a position. Copies of one history may be cut into
 * files at different places, so an xlog makes needless only those before it in its own folder.
 */
export function xlogsPast(files: readonly LogFile[], position: Vclock): LogFile[] {
  const startsBy = (xlog: LogFile) => {
    const header = xlog.signature <= position.signature ? tryFileHeader(xlog) : undefined
    const start = header && positionOf(xlog, header)
    return start ? position.covers(start) : xlog.signature <= position.signature
  }
  const coveredFolders = new Set<string>()
  const needed: LogFile[] = []
  for (const xlog of files.filter(isXlog).reverse()) {
    if (coveredFolders.has(xlog.folder)) continue
    needed.unshift(xlog)
    if (startsBy(xlog)) coveredFolders.add(xlog.folder)
  }
  return needed
}

/** As `xlogsPast`, with the xlog that holds the last row before the position, so that the lineage can be compared. */
export function xlogsOverlapping(files: readonly LogFile[], position: Vclock): LogFile[] {
  const needed = xlogsPast(files, position)
  const xlogs = files.filter(isXlog)
  const before = needed[0]?.signature === position.signature ? xlogs[xlogs.indexOf(needed[0]) - 1] : undefined
  return before && new FileScan(before, ignoreProblem).drain().isSound ? [before, ...needed] : needed
}

/**
 * Chooses the newest snapshot that is accepted and whole, and the xlogs after it; with no such snapshot, all the
 * xlogs. Whether they are whole shows as they are read.
 */
export function planHistory(files: readonly LogFile[], options: PlanOptions = {}): Plan {
  const {accept, check = (file: LogFile) => new FileScan(file).drain()} = options
  const snapshots = files.filter(isSnapshot).reverse()
  const [newestSnapshot] = snapshots
  const passedOver: CtlError[] = []
  for (const snapshot of snapshots) {
    try {
      const header = readFileHeader(snapshot)
      if (accept?.(header, snapshot) === false) continue
      check(snapshot)
      const start = positionOf(snapshot, header)
      return {snapshot, start, xlogs: xlogsPast(files, start ?? new Vclock()), newestSnapshot, passedOver}
    } catch (error) {
      if (!isDamage(error)) throw error
      passedOver.push(error)
    }
  }
  return {xlogs: files.filter(isXlog), newestSnapshot, passedOver}
}
