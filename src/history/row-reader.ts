import {positionOf, tryFileHeader, type LogFile} from '../xlog/file/log-file.js'
import type {Row} from '../xlog/row/row.js'
import type {Skimmer} from '../xlog/skim/skimmer.js'
import {Vclock} from '../xlog/vclock.js'
import {FileScan} from './file-scan.js'
import {CLOCK_SLACK_SECONDS, RepeatedRows, runsThroughSnapshot} from './lineage.js'
import type {History} from './plan.js'
import {
  earlierRows,
  gap,
  ignoreProblem,
  otherLineage,
  stopAtProblem,
  type FileProblem,
  type ProblemHandler,
} from './problem.js'

/** Reads the xlogs of a history: each row after its snapshot once, and none missing or from elsewhere unnoticed. */
export class RowReader {
  /** The position after the latest row. */
  readonly vclock: Vclock
  /** The xlogs that have been opened. */
  readonly scans: FileScan[] = []
  /** The xlog that the latest row is from. */
  current: FileScan | undefined
  private isPositionKnown: boolean
  private repeated: RepeatedRows | undefined
  /** Whether the current xlog has shown that it is of another lineage. */
  private hasDiverged = false
  private hasEnded = false

  constructor(
    private readonly history: History,
    private readonly onProblem: ProblemHandler = stopAtProblem,
  ) {
    this.vclock = history.start?.clone() ?? new Vclock()
    this.isPositionKnown = history.start !== undefined
  }

  /** How much of the xlogs has been read, from 0 to 1. */
  get shareRead(): number {
    const {xlogs} = this.history
    const sizeOf = (files: LogFile[]) => files.reduce((sum, file) => sum + (file.sizeBytes ?? 0), 0)
    return this.current ? (sizeOf(xlogs.slice(0, this.scans.length - 1)) + this.current.offset) / sizeOf(xlogs) : 1
  }

  /** The next row, valid until the next call. */
  next(): Row | undefined {
    for (let scan = this.current ?? this.openNext(); scan; scan = this.openNext()) {
      const row = this.nextIn(scan)
      if (row) return row
    }
    return undefined
  }

  /** As `FileScan.skim`. */
  skim(skimmer: Skimmer): Row | undefined {
    const last = this.current?.skim(skimmer)
    if (last) this.vclock.set(last.replicaId, last.lsn)
    return last
  }

  /** Reads all of the xlogs, for their problems. */
  drain(): this {
    try {
      for (let scan = this.openNext(); scan; scan = this.openNext()) {
        // An xlog that repeats no row needs no more than its own checks.
        if (scan.end && scan.start?.covers(this.vclock)) this.vclock.merge(scan.drain().end!)
        else while (this.nextIn(scan));
      }
      return this
    } finally {
      this.close()
    }
  }

  close(): void {
    this.current?.close()
    this.repeated?.close()
    this.current = this.repeated = undefined
  }

  private nextIn(scan: FileScan): Row | undefined {
    const {vclock} = this
    let row = scan.next()
    for (; row && row.lsn <= vclock.get(row.replicaId); row = scan.next()) this.checkRepeated(row, scan)
    if (row) vclock.set(row.replicaId, row.lsn)
    return row
  }

  private openNext(): FileScan | undefined {
    if (this.current && runsThroughSnapshot(this.current, this.history)) {
      this.current.report(otherLineage(this.current.file.path, 'the snapshot falls in the middle of it'))
    }
    this.close()
    const previous = this.scans.at(-1)
    const file = this.history.xlogs[this.scans.length]
    if (!file) {
      this.checkEnd()
      return undefined
    }
    const scan = (this.current = new FileScan(file, this.passOn))
    this.scans.push(scan)
    this.hasDiverged = false
    if (scan.start) this.checkSeam(scan, scan.start, previous)
    this.isPositionKnown ||= scan.header !== undefined
    return scan
  }

  /** A jump among the rows that the snapshot holds loses nothing. */
  private readonly passOn = (problem: FileProblem): void => {
    const isHeld =
      problem.kind === 'gap' && problem.missing?.every(({replicaId, to}) => to <= this.vclock.get(replicaId))
    if (!isHeld) this.onProblem(problem)
  }

  private checkSeam(scan: FileScan, start: Vclock, previous: FileScan | undefined): void {
    const missing = this.isPositionKnown ? this.vclock.rangesUpTo(start) : []
    const named = scan.header!.prevVclock
    const actual = previous?.file.folder === scan.file.folder ? previous.start : undefined
    if (missing.length > 0) scan.report(gap(missing, scan.file.path))
    else if (named && actual && !named.equals(actual) && !actual.equals(start)) {
      const evidence = `it follows a log that starts at ${named.toString()}, not at ${actual.toString()}`
      scan.report(otherLineage(scan.file.path, evidence))
    } else if (previous?.end?.equals(start)) this.checkClock(scan, previous)
    this.vclock.merge(start)
  }

  private checkClock(scan: FileScan, {lastTime, lastReplicaId}: FileScan): void {
    const first = new FileScan(scan.file, ignoreProblem)
    const row = first.next()
    first.close()
    const backSeconds = row?.replicaId === lastReplicaId ? lastTime - row.timestamp : 0
    if (backSeconds > CLOCK_SLACK_SECONDS) scan.report(earlierRows(scan.file.path, backSeconds))
  }

  private checkRepeated(row: Row, scan: FileScan): void {
    if (this.hasDiverged) return
    this.repeated ??= new RepeatedRows(this.history, this.scans.length - 1)
    this.hasDiverged = this.repeated.differs(row)
    if (this.hasDiverged) scan.report(otherLineage(scan.file.path, `they differ at LSN ${row.lsn}`))
  }

  /** A newer snapshot shows how far the history went. Its name tells, even if its header is lost. */
  private checkEnd(): void {
    const {newestSnapshot: file, snapshot} = this.history
    if (this.hasEnded || !file || file === snapshot || !(file.signature > this.vclock.signature)) return
    this.hasEnded = true
    const header = tryFileHeader(file)
    const position = header && positionOf(file, header)
    const {signature} = this.vclock
    const replicaId = this.vclock.withoutLocal().entries()[0]?.[0] ?? 1
    const guess = this.vclock.clone().set(replicaId, this.vclock.get(replicaId) + file.signature - signature)
    this.onProblem(gap(this.vclock.rangesUpTo(position ?? guess), file.path))
  }
}
