import {setTimeout as sleep} from 'node:timers/promises'
import {note, warn} from '../../cli/output.js'
import {CtlError, ExitCode, UnreachableError} from '../../errors/ctl-error.js'
import {ServerError} from '../../iproto/client.js'
import {formatUri, type Uri} from '../../iproto/uri.js'
import type {Row} from '../../xlog/row.js'
import {TransactionAssembler} from '../../xlog/transactions.js'
import {describeRanges, type LsnRange, type Vclock} from '../../xlog/vclock.js'
import {Bounds, type BoundOptions} from '../bounds.js'
import {describeVclock} from '../moment.js'
import {ServerCode} from '../target/sink.js'
import {Replica, type Holdings} from './replica.js'

const FIRST_RETRY_MS = 100
const MAX_RETRY_MS = 5000
const TICK_MS = 250
/** A row is stamped a moment before it is sent. */
const UNTIL_GRACE_SECONDS = 1

/** What a tail does with the master's rows. */
export interface Follower {
  /** Runs on each new connection. Returns the position to go on from, which `follow` then moves with each transaction. */
  connected(replica: Replica, holdings: Holdings): Promise<Vclock>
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

function checkPosition(position: Vclock, {oldest, current}: Holdings): void {
  const missing = position.withoutLocal().rangesUpTo(oldest)
  if (missing.length > 0) throw rowsAreGone(missing)
  if (current.covers(position.withoutLocal())) return
  throw new CtlError(
    `the server is at ${describeVclock(current)}, behind the rows already taken (${describeVclock(position)})`,
    ['it has lost rows or was restored: keep what was taken, and start anew with an empty --out folder'],
    ExitCode.damagedLog,
  )
}

/** A server that is starting refuses even a sign-in, and one that has waited too long for us hangs up with an error. */
function isPassing(error: unknown): boolean {
  if (error instanceof ServerError) return error.code === ServerCode.loading || /timed out/i.test(error.message)
  return error instanceof UnreachableError
}

function explain(error: unknown, uri: Uri): unknown {
  if (!(error instanceof ServerError)) return error
  if (/missing \.xlog/i.test(error.message)) return rowsAreGone(error.message)
  if (error.code !== ServerCode.accessDenied) return error
  return new CtlError(error.message, [
    `grant the right to follow it: box.schema.user.grant('${uri.user ?? 'guest'}', 'replication')`,
    'or sign in as a user who has it: USER@HOST:PORT',
  ])
}

/** Feeds a follower from a master, with no gap and no repeat across lost connections. */
class Subscription {
  /** Whether the master has accepted a subscription since this was last cleared. */
  wasServed = false
  private bounds: Bounds | undefined
  private isDone = false

  constructor(
    private readonly follower: Follower,
    private readonly limits: BoundOptions,
  ) {}

  /** Resolves when nothing more is wanted. */
  async run(replica: Replica): Promise<void> {
    const holdings = await replica.holdings()
    const position = await this.follower.connected(replica, holdings)
    checkPosition(position, await replica.holdings())
    this.bounds ??= new Bounds(this.limits, position)
    const assembler = new TransactionAssembler()
    let failure: {error: unknown} | undefined
    let flushing: NodeJS.Immediate | undefined
    const flush = () => {
      flushing = undefined
      try {
        this.follower.flush()
        this.isDone ||= this.isPastUntil(position, holdings)
      } catch (error) {
        failure = {error}
      }
      if (failure ?? this.isDone) replica.close()
    }
    const ticks = setInterval(flush, TICK_MS)
    const onRow = (row: Row) => {
      flushing ??= setImmediate(flush)
      // Rows about elections have no LSN, and are no part of a log.
      const transaction = row.lsn === 0 ? undefined : assembler.push(row)
      return transaction !== undefined && (this.isDone = this.take(transaction, position))
    }
    try {
      await replica.subscribe(position, onRow, () => (this.wasServed = true))
    } catch (error) {
      if (failure ?? !this.isDone) throw failure ? failure.error : error
    } finally {
      clearInterval(ticks)
      clearImmediate(flushing)
    }
  }

  private take(transaction: readonly Row[], position: Vclock): boolean {
    const {replicaId, lsn} = transaction[0]!
    const expected = position.get(replicaId) + 1
    if (lsn < expected) return false
    if (lsn > expected) throw rowsAreGone([{replicaId, from: expected, to: lsn - 1}])
    const bounds = this.bounds!
    const isFull = this.follower.take(transaction, bounds.place(transaction) === 'past')
    for (const row of transaction) position.set(row.replicaId, row.lsn)
    return isFull || bounds.reached
  }

  private isPastUntil(position: Vclock, {current}: Holdings): boolean {
    const {until = Infinity} = this.limits
    return Date.now() / 1000 > until + UNTIL_GRACE_SECONDS && position.covers(current)
  }
}

/**
 * Follows a master until the limits are passed or `signal` aborts. A master that cannot be reached at first is an
 * error; after that, a lost connection is made again for as long as it takes.
 */
export async function follow(uri: Uri, follower: Follower, limits: BoundOptions, signal: AbortSignal): Promise<void> {
  const subscription = new Subscription(follower, limits)
  let replica: Replica | undefined
  let retryMs: number | undefined
  signal.addEventListener('abort', () => replica?.close())
  for (;;) {
    try {
      replica = await Replica.connect(uri)
      if (signal.aborted) return
      if (retryMs !== undefined) note(`connected to ${formatUri(uri)} again`)
      await subscription.run(replica)
      return
    } catch (error) {
      if (signal.aborted) return
      if (!replica || !isPassing(error)) throw explain(error, uri)
      follower.flush()
      if (subscription.wasServed || retryMs === undefined) warn(`${(error as Error).message}; trying again`)
      retryMs = subscription.wasServed || retryMs === undefined ? FIRST_RETRY_MS : Math.min(retryMs * 2, MAX_RETRY_MS)
      subscription.wasServed = false
    } finally {
      replica?.close()
    }
    await sleep(retryMs, undefined, {signal}).catch(() => undefined)
  }
}
