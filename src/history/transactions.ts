import {Key} from '../iproto/constants.js'
import {Cursor} from '../msgpack/cursor.js'
import {MpType} from '../msgpack/types.js'
import type {Row} from '../xlog/row/row.js'
import {isSynchro, RowFlag, RowType} from '../xlog/row/types.js'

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

function readNumber(cursor: Cursor): number | undefined {
  if (cursor.peekType() === MpType.uint) return Number(cursor.readInteger())
  cursor.skip()
  return undefined
}

/** The replica and the LSN that a CONFIRM, ROLLBACK, PROMOTE or DEMOTE row speaks of. */
export function synchroTarget(row: Row): {replicaId: number; lsn: number} {
  const target = {replicaId: 0, lsn: 0}
  const cursor = new Cursor(row.bytes, row.bodyStart, row.end)
  if (cursor.atEnd || cursor.peekType() !== MpType.map) return target
  for (let left = cursor.readMapLength(); left > 0; left--) {
    const [key, value = 0] = [readNumber(cursor), readNumber(cursor)]
    if (key === Key.replicaId) target.replicaId = value
    else if (key === Key.lsn) target.lsn = value
  }
  return target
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
  /** The ends of the transactions that wait for a quorum, in logs that mark them. */
  private waiting: {replicaId: number; lsn: number}[] = []
  private inCancelledRun = false

  get isEmpty(): boolean {
    return this.cancellations.length === 0
  }

  /** Returns what the row cancels, if anything. */
  observe(row: Row): Cancellation | undefined {
    if (isSynchro(row.type)) return this.settle(row)
    this.lastLsns[row.replicaId] = row.lsn
    if (row.flags & RowFlag.waitAck) this.waiting.push({replicaId: row.replicaId, lsn: row.lsn})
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
    const undecided = this.waiting.filter((waiter) => waiter.replicaId === replicaId && waiter.lsn > lsn)
    if (row.type === RowType.confirm) {
      this.waiting = undecided
      return undefined
    }
    // A change of leader confirms up to its LSN, and cancels all that still waits after that.
    const from = row.type === RowType.rollback ? lsn : undecided[0]?.lsn
    this.waiting = row.type === RowType.rollback ? this.waiting.filter((waiter) => waiter.lsn < lsn) : []
    if (from === undefined) return undefined
    const cancellation = {replicaId, from, to: this.lastLsns[replicaId] ?? 0}
    this.cancellations.push(cancellation)
    return cancellation
  }
}
