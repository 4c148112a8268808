import type {FileHeader} from '../../xlog/file/header.js'
import {positionOf, type LogFile} from '../../xlog/file/log-file.js'
import type {Row} from '../../xlog/row/row.js'
import type {Vclock} from '../../xlog/vclock.js'
import {toMicroseconds, type FilterOptions} from '../filter/row-filter.js'
import {snapshotIsBy} from './snapshot-time.js'

export type BoundOptions = Pick<FilterOptions, 'from' | 'to' | 'since' | 'until' | 'replicas'>

/** The components of a vclock that `--from` and `--to` speak of. Format 0.11 counts its rows in component 0. */
export function boundedLsns(vclock: Vclock, header: FileHeader, {replicas}: BoundOptions): [number, number][] {
  return vclock.entries().filter(([id]) => replicas?.includes(id) ?? (id !== 0 || header.format === '0.11'))
}

/** Whether a snapshot is sure to hold nothing past the upper bounds. */
export function snapshotIsWithin(
  file: LogFile,
  header: FileHeader,
  options: BoundOptions,
  files: readonly LogFile[],
): boolean {
  const {to, until} = options
  const vclock = positionOf(file, header)
  if (to !== undefined && (!vclock || boundedLsns(vclock, header, options).some(([, lsn]) => lsn > to))) return false
  return until === undefined || snapshotIsBy(file, files, toMicroseconds(until))
}

/**
 * Places whole transactions against the bounds on LSN and time. A transaction counts at its last row, so no bound cuts
 * one, and `--to N` followed by `--from N+1` takes each exactly once.
 */
export class Bounds {
  /** The replica and the LSN at which the latest transaction counted. */
  private replicaId = 0
  private lsn = 0
  /** For each replica that has written, whether it has come to an upper bound. */
  private readonly states = new Map<number, 'short' | 'at' | 'past'>()
  readonly isUnbounded: boolean

  /** `start` is where the logs begin. */
  constructor(
    private readonly options: BoundOptions,
    start: Vclock,
  ) {
    const {from, to, since, until} = options
    this.isUnbounded = [from, to, since, until].every((bound) => bound === undefined)
    for (const [replicaId, lsn] of start.withoutLocal().entries()) {
      if (lsn > this.lsn) [this.replicaId, this.lsn] = [replicaId, lsn]
    }
    if (this.lsn === to && start.withoutLocal().entries().length === 1) this.states.set(this.replicaId, 'at')
  }

  /** Whether no later row can be wanted from any replica that has written so far. */
  get reached(): boolean {
    const states = [...this.states].filter(([id]) => this.options.replicas?.includes(id) ?? true)
    return states.length > 0 && states.every(([, state]) => state !== 'short')
  }

  /** Call it for every transaction, in order. */
  place(transaction: readonly Row[]): 'before' | 'within' | 'past' {
    if (this.isUnbounded) return 'within'
    const {from = 0, to = Infinity, since = 0, until = Infinity} = this.options
    const lsn = this.advance(transaction)
    const time = toMicroseconds(transaction.at(-1)!.timestamp)
    // A clock can step back, and the rows after such a step must not return without the ones before it.
    const isPast =
      lsn > to || (until !== Infinity && time > toMicroseconds(until)) || this.states.get(this.replicaId) === 'past'
    this.states.set(this.replicaId, isPast ? 'past' : this.lsn === to ? 'at' : 'short')
    if (isPast) return 'past'
    return lsn < from || time < toMicroseconds(since) ? 'before' : 'within'
  }

  private advance(transaction: readonly Row[]): number {
    const ownCount = this.options.replicas?.includes(0) ?? transaction[0]!.legacy !== undefined
    const row = transaction.findLast(({replicaId}) => replicaId !== 0 || ownCount)
    // The rows of local spaces are counted apart, so they go with the replicated row that follows them.
    if (!row) return this.lsn + 1
    this.replicaId = row.replicaId
    return (this.lsn = row.lsn)
  }
}
