import type {LogFile} from '../xlog/file/log-file.js'
import type {Row} from '../xlog/row/row.js'
import type {Skimmer} from '../xlog/skim/skimmer.js'
import {FileScan} from './file-scan.js'
import type {History} from './plan.js'
import {ignoreProblem, stopAtProblem} from './problem.js'
import {RowReader} from './row-reader.js'
import {Rollbacks, TransactionAssembler} from './transactions.js'

/**
 * A position is a number that grows with each row of a history. In an xlog it is the sum of the vclock after the row,
 * which for a lone master is the row's LSN. The rows of a snapshot come first, so they count up from far below zero.
 */
export const FIRST_SNAPSHOT_POSITION = -(2 ** 48)

/** Reads a history as whole transactions. Each row of the snapshot is one. */
export class TransactionReader {
  /** The position of the last row of the latest transaction. */
  position = FIRST_SNAPSHOT_POSITION - 1
  /** The harmless problems that were met. */
  readonly warnings: string[] = []
  readonly xlogs: RowReader
  private snapshot: FileScan | undefined
  private countedXlog: FileScan | undefined
  private readonly assembler = new TransactionAssembler()

  constructor(history: History, {skipSnapshot = false, onProblem = stopAtProblem} = {}) {
    if (history.snapshot && !skipSnapshot) this.snapshot = new FileScan(history.snapshot, onProblem)
    this.xlogs = new RowReader(history, (problem) => {
      if (problem.isHarmless) this.warnings.push(problem.message)
      onProblem(problem)
    })
  }

  get inSnapshot(): boolean {
    return this.position < 0
  }

  /** How much has been read of the snapshot, or after it of the xlogs, from 0 to 1. */
  get shareRead(): number {
    return this.snapshot?.shareRead ?? this.xlogs.shareRead
  }

  /** The rows are valid until the next call. */
  next(): Row[] | undefined {
    const tuple = this.snapshot?.next()
    if (tuple) {
      this.position++
      return [tuple]
    }
    this.snapshot = undefined
    for (let row = this.xlogs.next(); row; row = this.xlogs.next()) {
      const transaction = this.assembler.push(row)
      if (!transaction) continue
      this.advance(transaction.length)
      return transaction
    }
    return undefined
  }

  /** As `FileScan.skim`. If the run ends within a transaction, `next` gives only the rest of that. */
  skim(skimmer: Skimmer): Row | undefined {
    const scan = this.snapshot ?? this.xlogs.current
    if (!scan) return undefined
    const {rows} = scan
    const last = (this.snapshot ?? this.xlogs).skim(skimmer)
    this.position += scan.rows - rows
    return last
  }

  close(): void {
    this.snapshot?.close()
    this.xlogs.close()
  }

  /** Within an xlog that has every row, counting them is much cheaper than summing the vclock. */
  private advance(rowCount: number): void {
    const {current, vclock} = this.xlogs
    this.position =
      current === this.countedXlog && !current!.header!.isExcerpt ? this.position + rowCount : vclock.signature
    this.countedXlog = current
  }
}

/** Reads xlogs ahead, and returns a test for the rows that a later row rolls back. Damage is for the caller to meet. */
export function findRolledBack(xlogs: LogFile[]): ((row: Row) => boolean) | undefined {
  const readAll = (visit: (transaction: Row[]) => void) => {
    const reader = new TransactionReader({xlogs}, {onProblem: ignoreProblem})
    for (let rows = reader.next(); rows; rows = reader.next()) visit(rows)
  }
  const rollbacks = new Rollbacks()
  readAll((rows) => rows.forEach((row) => rollbacks.observe(row)))
  if (rollbacks.isEmpty) return undefined
  const keyOf = (row: Row) => `${row.replicaId}:${row.lsn}`
  const cancelled = new Set<string>()
  readAll((rows) => {
    if (rollbacks.cancels(rows)) for (const row of rows) cancelled.add(keyOf(row))
  })
  return (row) => cancelled.has(keyOf(row))
}
