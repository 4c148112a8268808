import {boxError, type BoxError} from '../box-error.js'
import {ChangeType, type RowOrigin} from '../request.js'
import type {JournalEntry, JournalRow} from './journal.js'
import type {Statement} from './statement.js'
import type {TransactionTrigger} from './triggers.js'

export interface Savepoint {
  readonly statementCount: number
  readonly depth: number
}

export type CommitCallback = (error: BoxError | undefined) => void

/** Where the journal's verdict on a transaction goes. */
export interface CommitQueue {
  complete(txn: Transaction): void
  fail(txn: Transaction, error: BoxError): void
}

const NO_ROWS: readonly JournalRow[] = []

function nopRow(origin: RowOrigin | undefined): JournalRow {
  return {rowType: ChangeType.nop, isLocal: false, origin, writeBody: () => undefined}
}

function isLogged(statement: Statement): boolean {
  return !statement.space.def.isTemporary
}

export class Transaction implements JournalEntry {
  /** Run first to last. They must not throw. */
  onCommit: TransactionTrigger[] | undefined = undefined
  onRollback: TransactionTrigger[] | undefined = undefined
  readonly statements: Statement[] = []
  rows = NO_ROWS
  /** How many statements are running: triggers nest them. */
  depth = 0
  /** It has read or written, so a yield would break its isolation. */
  hasTouchedData = false
  isAbortedByYield = false
  isFinished = false
  failure: BoxError | undefined = undefined
  onDone: CommitCallback | undefined = undefined
  /** The next transaction that waits for the journal. */
  next: Transaction | undefined = undefined
  private savepoints: Savepoint[] | undefined = undefined
  /** Replicated NOP rows, each with the number of statements before it. */
  private nops: {row: JournalRow; position: number}[] | undefined = undefined

  /** @param isImplicit It was opened for one request, not by `begin`. */
  constructor(
    readonly id: number,
    readonly isImplicit: boolean,
    private readonly queue: CommitQueue,
  ) {}

  /** Whether rolling it back would touch what a transaction without rows can change. */
  get affectsTemporaryData(): boolean {
    return this.statements.some((statement) => statement.effects !== undefined || !isLogged(statement))
  }

  complete(): void {
    this.queue.complete(this)
  }

  fail(error = boxError('WAL_IO')): void {
    this.queue.fail(this, error)
  }

  addNop(origin: RowOrigin | undefined): void {
    ;(this.nops ??= []).push({row: nopRow(origin), position: this.statements.length})
  }

  /** Settles `rows`, ready for the journal. */
  collectRows(): void {
    const {statements} = this
    if (statements.length === 1 && !this.nops) {
      if (isLogged(statements[0]!)) this.rows = statements
      return
    }
    const rows: JournalRow[] = statements.filter(isLogged)
    for (const {row, position} of this.nops?.toReversed() ?? []) {
      rows.splice(statements.slice(0, position).filter(isLogged).length, 0, row)
    }
    // Replicas never see local rows, so the row that carries the commit flag must be a global one.
    if (rows.at(-1)?.isLocal && rows.some((row) => !row.isLocal && !row.origin)) rows.push(nopRow(undefined))
    this.rows = rows
  }

  savepoint(): Savepoint {
    const savepoint = {statementCount: this.statements.length, depth: this.depth}
    ;(this.savepoints ??= []).push(savepoint)
    return savepoint
  }

  rollbackTo(savepoint: Savepoint): void {
    const position = this.savepoints?.lastIndexOf(savepoint) ?? -1
    if (position < 0 || savepoint.depth !== this.depth || savepoint.statementCount > this.statements.length) {
      throw boxError('NO_SUCH_SAVEPOINT')
    }
    this.savepoints!.length = position + 1
    this.discardFrom(savepoint.statementCount)
  }

  /** Undoes and forgets the statements from a position on. */
  discardFrom(position: number): void {
    while (this.statements.length > position) {
      const statement = this.statements.pop()!
      statement.undo()
      statement.release()
    }
  }

  undo(): void {
    for (const statement of this.statements.toReversed()) statement.undo()
  }

  /** Ends a transaction that has been logged, or undone. */
  finish(triggers: readonly TransactionTrigger[] | undefined): void {
    this.isFinished = true
    if (triggers) for (const trigger of triggers) trigger(this.statements)
    for (const statement of this.statements) statement.release()
    this.onDone?.(this.failure)
  }
}
