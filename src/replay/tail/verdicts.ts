import type {Schema} from '../../history/schema/schema.js'
import {impliedMarks, SynchroQueue, synchroTarget, type Waiter} from '../../history/synchro-queue.js'
import {warn} from '../../terminal/output.js'
import type {Row} from '../../xlog/row/row.js'
import {isSynchro, RowType} from '../../xlog/row/types.js'
import type {Vclock} from '../../xlog/vclock.js'

/** What became, past the upper bounds, of the synchronous transactions within them. */
export interface Settlement {
  lastConfirmed?: Waiter | undefined
  firstCancelled?: Waiter | undefined
}

/** The spaces of a master that does not mark its synchronous rows, as they were at `at`. */
export interface UnmarkedMaster {
  schema: Schema
  at: Vclock
}

/** Follows which of a master's transactions wait for a quorum, and what becomes of them. */
export class Verdicts {
  readonly settlement: Settlement = {}
  private readonly held = new Map<Waiter, Row[]>()
  private readonly past = new WeakSet<Waiter>()

  /** `show` gets each transaction when it is committed, and returns true if it wants no more. */
  constructor(
    private readonly queue = new SynchroQueue(),
    private readonly unmarked?: UnmarkedMaster,
    private readonly show?: (transaction: readonly Row[]) => boolean,
  ) {}

  /** The oldest transaction within the bounds that still waits. */
  get undecided(): Waiter | undefined {
    return this.queue.waiting.find((waiter) => !this.past.has(waiter))
  }

  /** Returns true if no more is wanted. */
  take(transaction: readonly Row[], isPast: boolean): boolean {
    const marks = this.unmarked && this.marksOf(transaction, this.unmarked)
    if (isSynchro(transaction[0]!.type)) return this.settle(transaction[0]!, isPast)
    let waiter
    for (const row of transaction) waiter = this.queue.add(row, row.isCommit ? marks : 0)
    if (!waiter) return this.show?.(transaction) ?? false
    if (isPast) this.past.add(waiter)
    if (this.show) {
      this.held.set(
        waiter,
        transaction.map((row) => row.clone()),
      )
    }
    return false
  }

  private marksOf(transaction: readonly Row[], {schema, at}: UnmarkedMaster): number {
    const {replicaId, lsn} = transaction[0]!
    const isEarlier = lsn <= at.get(replicaId)
    // A space may have become synchronous since, and rows that are held back in error would never be shown.
    if (isEarlier && this.show) return 0
    const marks = impliedMarks(transaction, (spaceId) => schema.isSynchronous(spaceId))
    if (!isEarlier) for (const row of transaction) schema.apply(row)
    return marks
  }

  private settle(verdict: Row, isPast: boolean): boolean {
    const {confirmed, cancelled} = this.queue.settle(verdict)
    if (isPast) {
      const counts = (waiter: Waiter) => waiter.needsQuorum && !this.past.has(waiter)
      this.settlement.lastConfirmed = confirmed.findLast(counts) ?? this.settlement.lastConfirmed
      this.settlement.firstCancelled = cancelled.find(counts) ?? this.settlement.firstCancelled
    }
    if (!this.show) return false
    const from = verdict.type === RowType.rollback ? synchroTarget(verdict) : cancelled[0]
    const isUnmarked = from && from.lsn !== cancelled[0]?.lsn
    if (from && (!isPast || cancelled.some((waiter) => !this.past.has(waiter)))) {
      const fate = isUnmarked ? 'any of them shown above did not commit' : 'they are not shown'
      warn(`the server rolled back the transactions of replica ${from.replicaId} from LSN ${from.lsn} on; ${fate}`)
    }
    const committed = [...confirmed.map((waiter) => this.held.get(waiter)!), [verdict]]
    for (const waiter of [...confirmed, ...cancelled]) this.held.delete(waiter)
    return committed.some((transaction) => this.show!(transaction))
  }
}
