import type {Row} from '../xlog/row/row.js'
import {isSynchro, RowType} from '../xlog/row/types.js'
import {SynchroQueue, synchroTarget} from './synchro-queue.js'

/** Gathers the rows of a log into whole transactions. */
export class TransactionAssembler {
  private pending: Row[] = []

  /** Returns the transaction that `row` completes, if it does. Its rows are valid as long as `row` is. */
  push(row: Row): Row[] | undefined {
    if (row.isCommit) return this.pending.length === 0 ? [row] : [...this.drop(), row]
    this.pending.push(row.clone())
    return undefined
  }

  /** Takes the rows of an unfinished transaction, as at the end of the logs or at damage. */
  drop(): Row[] {
    const rows = this.pending
    this.pending = []
    return rows
  }
}

/** Cancels the transactions of one replica that end from `from` to `to`. */
export interface Cancellation {
  replicaId: number
  from: number
  to: number
}

/**
 * Knows which transactions were logged and then rolled back for want of a quorum. The verdict comes later in the log
 * than they do, so `observe` every row in a first pass, and ask `cancels` in a second.
 */
export class Rollbacks {
  private readonly cancellations: Cancellation[] = []
  private readonly lastLsns: number[] = []
  private readonly queue = new SynchroQueue()
  private inCancelledRun = false

  get isEmpty(): boolean {
    return this.cancellations.length === 0
  }

  /** Returns what the row cancels, if anything. */
  observe(row: Row): Cancellation | undefined {
    if (isSynchro(row.type)) return this.settle(row)
    this.lastLsns[row.replicaId] = row.lsn
    this.queue.add(row)
    return undefined
  }

  /** Whether a transaction was rolled back. Ask about every transaction, in order. */
  cancels(transaction: readonly Row[]): boolean {
    if (this.isEmpty) return false
    const last = transaction.findLast((row) => row.replicaId !== 0)
    // A local transaction has no LSN of the replica, but it falls with the ones that it queued behind.
    if (!last) return this.inCancelledRun && transaction[0]?.type !== RowType.raft
    this.inCancelledRun =
      !isSynchro(last.type) &&
      this.cancellations.some(
        ({replicaId, from, to}) => last.replicaId === replicaId && from <= last.lsn && last.lsn <= to,
      )
    return this.inCancelledRun
  }

  private settle(row: Row): Cancellation | undefined {
    const {replicaId, lsn} = synchroTarget(row)
    const {cancelled} = this.queue.settle(row)
    // A ROLLBACK is understood also in logs that do not mark what waits.
    const from = row.type === RowType.rollback ? lsn : cancelled[0]?.lsn
    if (from === undefined) return undefined
    const cancellation = {replicaId, from, to: this.lastLsns[replicaId] ?? 0}
    this.cancellations.push(cancellation)
    return cancellation
  }
}
