import {CtlError, ExitCode} from '../../errors/ctl-error.js'
import type {LastRows} from '../../history/lineage.js'
import {Bounds, type BoundOptions} from '../../history/point/bounds.js'
import {describeVclock} from '../../history/point/describe.js'
import {Schema} from '../../history/schema/schema.js'
import type {SynchroQueue} from '../../history/synchro-queue.js'
import {TransactionAssembler} from '../../history/transactions.js'
import {warn} from '../../terminal/output.js'
import type {Row} from '../../xlog/row/row.js'
import {isSynchro} from '../../xlog/row/types.js'
import {describeRanges, Vclock, type LsnRange} from '../../xlog/vclock.js'
import {loadMasterSpaces} from './master-spaces.js'
import type {Holdings, Replica} from './replica.js'
import {Verdicts, type Settlement} from './verdicts.js'

const TICK_MS = 250
/** A row is stamped a moment before it is sent. */
const UNTIL_GRACE_SECONDS = 1
/** How long a tail that is at its bound, and has seen the server's rows, waits for a quorum that may never come. */
const VERDICT_GRACE_MS = 2000

/** Where a tail goes on from. It is then moved with each transaction. */
export interface Resumption {
  vclock: Vclock
  lastRows: LastRows
  /** What is known to wait for a quorum there. */
  queue?: SynchroQueue
}

/** What a tail does with the master's rows, which are valid during a call. */
export interface Follower {
  /** Runs on each new connection. */
  connected(replica: Replica, holdings: Holdings): Promise<Resumption>
  /** By which the master is to know it from one run to the next. */
  readonly lastingUuid?: string
  /** Gets each transaction as it is logged, until one is past the upper bounds. */
  record?(transaction: readonly Row[]): void
  /** Gets, at the end, the later verdicts on what it has recorded. */
  settle?(settlement: Settlement): void
  /** Gets each transaction once it is committed. Returns true if it wants no more. */
  show?(transaction: readonly Row[]): boolean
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
  private verdicts: Verdicts | undefined
  /** A recording has met a transaction past the bounds, and reads on only for the verdicts on earlier ones. */
  private isCut = false
  private isFull = false
  private giveUpAtMs: number | undefined

  constructor(
    readonly follower: Follower,
    private readonly limits: BoundOptions,
  ) {}

  /** Resolves when nothing more is wanted. `onStart` runs once the master has agreed. */
  async run(replica: Replica, onStart: () => void): Promise<void> {
    const {vclock: position, lastRows, queue} = await this.follower.connected(replica, await replica.holdings())
    const holdings = await replica.holdings()
    checkPosition(position, holdings)
    const bounds = (this.bounds ??= new Bounds(this.limits, position))
    if (!this.verdicts) {
      const schema = replica.hasUnmarkedRows ? await loadMasterSpaces(new Schema(), replica.client) : undefined
      const unmarked = schema && {schema, at: (await replica.holdings()).current}
      this.verdicts = new Verdicts(queue, unmarked, this.follower.show?.bind(this.follower))
    }
    const seen = position.clone()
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
            const isOver = this.isCut || (unseen.size === 0 && this.isOver(position, holdings.current))
            if (isOver && !this.awaitsVerdict(seen.covers(holdings.current))) resolve()
          } catch (error) {
            reject(error instanceof Error ? error : new Error(String(error)))
          }
        }
        const onRow = (row: Row) => {
          flushing ??= setImmediate(flush)
          // Rows about elections have no LSN, and are no part of a log.
          if (row.lsn === 0) return false
          seen.set(row.replicaId, row.lsn)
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

  /** Call it when the tail ends without an error. */
  finish(): void {
    if (!this.verdicts || this.isFull) return
    const {settlement, undecided} = this.verdicts
    this.follower.settle?.(settlement)
    if (!undecided) return
    const fate = this.follower.record ? 'a later run records their verdict' : 'they are not shown'
    warn(
      `the transactions of replica ${undecided.replicaId} from LSN ${undecided.lsn} on still wait for a quorum; ${fate}`,
    )
  }

  /** Returns true if the follower wants no more. */
  private take(transaction: readonly Row[], {vclock: position, lastRows}: Resumption, bounds: Bounds): boolean {
    const {follower} = this
    const verdicts = this.verdicts!
    const {type, replicaId, lsn} = transaction[0]!
    const expected = position.get(replicaId) + 1
    if (lsn < expected) return false
    if (lsn > expected && !this.isCut) throw rowsAreGone([{replicaId, from: expected, to: lsn - 1}])
    const isPast = this.isCut || bounds.place(transaction) === 'past'
    if (isPast && follower.record) {
      this.isCut = true
      if (isSynchro(type)) verdicts.take(transaction, true)
      return !verdicts.undecided
    }
    follower.record?.(transaction)
    this.isFull = verdicts.take(transaction, isPast)
    for (const row of transaction) position.set(row.replicaId, row.lsn)
    lastRows.note(transaction.at(-1)!)
    return this.isFull
  }

  private awaitsVerdict(isCaughtUp: boolean): boolean {
    if (!this.verdicts!.undecided) return false
    if (isCaughtUp) this.giveUpAtMs ??= performance.now() + VERDICT_GRACE_MS
    return performance.now() < (this.giveUpAtMs ?? Infinity)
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
