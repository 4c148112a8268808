import {CtlError, ExitCode} from '../../errors/ctl-error.js'
import type {LastRows} from '../../history/lineage.js'
import {Bounds, type BoundOptions} from '../../history/point/bounds.js'
import {describeVclock} from '../../history/point/describe.js'
import {TransactionAssembler} from '../../history/transactions.js'
import type {Row} from '../../xlog/row/row.js'
import {describeRanges, Vclock, type LsnRange} from '../../xlog/vclock.js'
import type {Holdings, Replica} from './replica.js'

const TICK_MS = 250
/** A row is stamped a moment before it is sent. */
const UNTIL_GRACE_SECONDS = 1

/** Where a tail goes on from. Both are then moved with each transaction. */
export interface Resumption {
  vclock: Vclock
  lastRows: LastRows
}

/** What a tail does with the master's rows. */
export interface Follower {
  /** Runs on each new connection. */
  connected(replica: Replica, holdings: Holdings): Promise<Resumption>
  /** The rows are valid during the call; `isPast` if they end past an upper bound. Returns true if it wants no more. */
  take(transaction: readonly Row[], isPast: boolean): boolean
  /** Runs whenever the rows that have arrived are used up. */
  flush(): void
}

export function rowsAreGone(missing: readonly LsnRange[] | string): CtlError {
  const what = typeof missing === 'string' ? missing : describeRanges(missing)
  return new CtlError(
    `the server no longer has the rows that are needed next: ${what}`,
    [
      'start anew from where it is now, with an empty --out folder or a later --from',
      'raise its checkpoint_count to keep more logs',
    ],
    ExitCode.damagedLog,
  )
}

function wasRestored(evidence: string): CtlError {
  const advice = 'it has lost rows or was restored: keep what was taken, and start anew with an empty --out folder'
  return new CtlError(evidence, [advice], ExitCode.damagedLog)
}

function checkPosition(position: Vclock, {oldest, current}: Holdings): void {
  const missing = position.withoutLocal().rangesUpTo(oldest)
  if (missing.length > 0) throw rowsAreGone(missing)
  if (current.covers(position.withoutLocal())) return
  throw wasRestored(
    `the server is at ${describeVclock(current)}, behind the rows already taken (${describeVclock(position)})`,
  )
}

/** Feeds a follower from a master, with no gap and no repeat across lost connections. */
export class Subscription {
  private bounds: Bounds | undefined

  constructor(
    private readonly follower: Follower,
    private readonly limits: BoundOptions,
  ) {}

  /** Resolves when nothing more is wanted. `onStart` runs once the master has agreed. */
  async run(replica: Replica, onStart: () => void): Promise<void> {
    const {vclock: position, lastRows} = await this.follower.connected(replica, await replica.holdings())
    const holdings = await replica.holdings()
    checkPosition(position, holdings)
    const bounds = (this.bounds ??= new Bounds(this.limits, position))
    // The last row of each replica is asked for again, to see whether the server still has the same one.
    const start = new Vclock(position.entries().map(([id, lsn]) => [id, Math.max(lsn - 1, holdings.oldest.get(id))]))
    const unseen = new Set(
      start
        .withoutLocal()
        .rangesUpTo(position.withoutLocal())
        .map(({replicaId}) => replicaId),
    )
    const assembler = new TransactionAssembler()
    let ticks: NodeJS.Timeout | undefined
    let flushing: NodeJS.Immediate | undefined
    try {
      await new Promise<void>((resolve, reject) => {
        const flush = () => {
          flushing = undefined
          try {
            this.follower.flush()
            if (unseen.size === 0 && this.isOver(position, holdings.current)) resolve()
          } catch (error) {
            reject(error instanceof Error ? error : new Error(String(error)))
          }
        }
        const onRow = (row: Row) => {
          flushing ??= setImmediate(flush)
          // Rows about elections have no LSN, and are no part of a log.
          if (row.lsn === 0) return false
          if (unseen.delete(row.replicaId) && row.lsn === position.get(row.replicaId)) {
            if (lastRows.differs(row)) {
              throw wasRestored(`the server has another row under LSN ${row.lsn} than the one already taken`)
            }
            lastRows.note(row)
            return false
          }
          const transaction = assembler.push(row)
          return transaction !== undefined && this.take(transaction, {vclock: position, lastRows}, bounds)
        }
        ticks = setInterval(flush, TICK_MS)
        replica.subscribe(start, position, onRow, onStart).then(resolve, reject)
      })
    } finally {
      clearInterval(ticks)
      clearImmediate(flushing)
    }
  }

  /** Returns true if the follower wants no more. */
  private take(transaction: readonly Row[], {vclock: position, lastRows}: Resumption, bounds: Bounds): boolean {
    const {replicaId, lsn} = transaction[0]!
    const expected = position.get(replicaId) + 1
    if (lsn < expected) return false
    if (lsn > expected) throw rowsAreGone([{replicaId, from: expected, to: lsn - 1}])
    const isFull = this.follower.take(transaction, bounds.place(transaction) === 'past')
    for (const row of transaction) position.set(row.replicaId, row.lsn)
    lastRows.note(transaction.at(-1)!)
    return isFull
  }

  /** Whether the upper bounds leave nothing to wait for. `present` is where the master was when this connection began. */
  private isOver(position: Vclock, present: Vclock): boolean {
    const {to = Infinity, until = Infinity, replicas} = this.limits
    if (Date.now() / 1000 > until + UNTIL_GRACE_SECONDS && (position.covers(present) || this.bounds!.reached)) {
      return true
    }
    const writers = present.clone().merge(position.withoutLocal()).entries()
    const chosen = writers.filter(([replicaId]) => replicas?.includes(replicaId) ?? true)
    const hasAllUpToIt = chosen.every(([replicaId, lsn]) => position.get(replicaId) >= Math.min(lsn, to))
    return hasAllUpToIt && chosen.some(([replicaId]) => position.get(replicaId) >= to)
  }
}
