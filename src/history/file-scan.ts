import {DamagedLogError} from '../xlog/errors.js'
import type {FileHeader} from '../xlog/file/header.js'
import {openLogFile, positionOf, type LogFile} from '../xlog/file/log-file.js'
import type {LogReader} from '../xlog/file/reader.js'
import type {Row} from '../xlog/row/row.js'
import {RowType} from '../xlog/row/types.js'
import {Fate, Skimmer, type SkimPlan} from '../xlog/skim/skimmer.js'
import {describeRanges, Vclock} from '../xlog/vclock.js'
import {FileProblem, gap, problemOf, stopAtProblem, tornTail, type ProblemHandler} from './problem.js'

/** A file with more than this many problems has the rest left unlisted. */
const MAX_PROBLEMS = 100
const ROWS_PER_REPORT = 16_384

/** What a data change lacks for a server to apply it. */
export function missingPart(row: Row): string | undefined {
  const {type} = row
  const needsTuple = type === RowType.insert || type === RowType.replace || type === RowType.upsert
  const needsKey = type === RowType.update || type === RowType.delete
  if (type === 0) return 'type'
  if (!needsTuple && !needsKey) return undefined
  if (row.spaceId < 0) return 'space'
  if (needsKey ? row.keyEnd === 0 : row.tupleEnd === 0) return needsKey ? 'key' : 'tuple'
  const lacksOperations =
    type === RowType.update ? row.tupleEnd === 0 : type === RowType.upsert && row.operationsEnd === 0
  return lacksOperations ? 'operations' : undefined
}

const WHOLE_CHANGES: SkimPlan = {fateOf: (row) => (missingPart(row) ? Fate.Stop : Fate.Pass)}

/** Reads one file and checks all that it can show by itself: checksums, rows, their order, and how it ends. */
export class FileScan {
  /** Undefined if it cannot be read. */
  readonly header: FileHeader | undefined
  /** Where an xlog starts, or a snapshot stands. */
  readonly start: Vclock | undefined
  /** The position after the latest row of an xlog. */
  readonly end: Vclock | undefined
  readonly problems: FileProblem[] = []
  rows = 0
  /** When the latest row was written, and by which replica. */
  lastTime = 0
  lastReplicaId = 0
  hasEndMarker = false
  private reader: LogReader | undefined
  private closedAt = 0
  private readonly holdsChanges: boolean = false
  /** In a snapshot, the number of the latest row. */
  private rowNumber = 0
  private inTransaction = false
  /** Damage that the next jump in LSNs is only the trace of. */
  private openDamage: FileProblem | undefined

  constructor(
    readonly file: LogFile,
    private readonly onProblem: ProblemHandler = stopAtProblem,
  ) {
    try {
      this.reader = openLogFile(file)
    } catch (error) {
      this.report(problemOf(error, file.path))
      return
    }
    const header = (this.header = this.reader.header)
    this.holdsChanges = header.kind === 'XLOG' || header.kind === 'SNAP'
    if (header.kind !== 'RUN' && header.kind !== 'INDEX') this.start = positionOf(file, header)
    if (header.kind === 'XLOG') this.end = this.start?.clone() ?? new Vclock()
  }

  /** Where the block of the latest row starts; at the end, where the whole blocks stop. */
  get offset(): number {
    return this.reader?.blockOffset ?? this.closedAt
  }

  get shareRead(): number {
    return this.offset / (this.file.sizeBytes ?? Infinity)
  }

  get isSound(): boolean {
    return this.problems.every((problem) => problem.isHarmless)
  }

  /** The next row, valid until the next call. At the end, the file is closed. */
  next(): Row | undefined {
    const row = this.read()
    if (!row) return undefined
    const {end} = this
    const lacks = this.holdsChanges ? missingPart(row) : undefined
    if (lacks) this.damage(`the row with LSN ${row.lsn} has no ${lacks}`)
    if (end) {
      if (row.lsn !== end.get(row.replicaId) + 1) this.outOfStep(row, end.get(row.replicaId) + 1)
    } else if (this.holdsChanges && row.lsn !== this.rowNumber + 1) this.misnumbered(row.lsn)
    return this.count(row, 1)
  }

  /** Right after `next`, lets the skimmer take a run of the rows that follow. Returns the last of them, if it took any. */
  skim(skimmer: Skimmer): Row | undefined {
    const lsn = this.end?.get(this.lastReplicaId) ?? this.rowNumber
    const last = this.reader?.skim(skimmer)
    return last && this.count(last, last.lsn - lsn)
  }

  /** Reads the rest. `onProgress` gets the share of the file that has been read. */
  drain(onProgress?: (share: number) => void): this {
    try {
      const skimmer = new Skimmer(WHOLE_CHANGES)
      for (let row = this.next(), reportedRows = 0; row; row = this.next()) {
        this.skim(skimmer)
        if (this.rows < reportedRows + ROWS_PER_REPORT) continue
        reportedRows = this.rows
        onProgress?.(this.shareRead)
      }
      return this
    } finally {
      this.close()
    }
  }

  report(problem: FileProblem): void {
    if (this.problems.length < MAX_PROBLEMS) this.problems.push(problem)
    this.onProblem(problem)
  }

  close(): void {
    this.closedAt = this.offset
    this.reader?.close()
    this.reader = undefined
  }

  /** Notes a run of rows by its last. */
  private count(last: Row, rows: number): Row {
    if (this.end) this.end.set(last.replicaId, last.lsn)
    else this.rowNumber = last.lsn
    this.inTransaction = !last.isCommit
    this.lastTime = last.timestamp
    this.lastReplicaId = last.replicaId
    this.rows += rows
    return last
  }

  private read(): Row | undefined {
    while (this.reader) {
      let row
      try {
        row = this.reader.next()
      } catch (error) {
        if (!(error instanceof DamagedLogError)) this.close()
        this.report((this.openDamage = problemOf(error, this.file.path)))
        continue
      }
      if (row) return row
      this.finish(this.reader)
    }
    return undefined
  }

  /** A server writes a transaction as one block, so no crash leaves half of one. */
  private finish({ending, header}: LogReader): void {
    this.hasEndMarker = ending === 'closed'
    if (this.inTransaction) this.damage('its last transaction has no end')
    this.close()
    if (ending === 'torn' && (header.kind === 'XLOG' || header.kind === 'VYLOG')) {
      this.report(tornTail(this.file.path, this.offset))
    }
  }

  private outOfStep({replicaId, lsn}: Row, expected: number): void {
    if (!this.start && this.rows === 0) return
    if (lsn < expected) return this.damage(`LSN ${lsn} comes after LSN ${expected - 1}`)
    if (this.header!.isExcerpt) return
    const missing = [{replicaId, from: expected, to: lsn - 1}]
    const damage = this.openDamage
    this.openDamage = undefined
    if (!damage) return this.report(gap(missing, this.file.path, this.offset))
    damage.brief += `; lost: ${describeRanges(missing)}`
    damage.missing = missing
  }

  /** A snapshot numbers its rows from 0 or 1, unless it is too old to number them at all. */
  private misnumbered(number: number): void {
    const {rowNumber, offset, openDamage} = this
    this.openDamage = undefined
    if ((number === 0 && rowNumber === 0) || this.header!.isExcerpt || openDamage) return
    if (number <= rowNumber) return this.damage(`row ${number} comes after row ${rowNumber}`)
    const brief = `its rows ${rowNumber + 1} to ${number - 1} are missing at byte ${offset}`
    this.report(
      new FileProblem('gap', this.file.path, brief, {
        offset,
        suggestions: ['find a whole copy of it, or restore a backup'],
      }),
    )
  }

  private damage(reason: string): void {
    this.report((this.openDamage = problemOf(this.reader!.damageHere(reason), this.file.path)))
  }
}
