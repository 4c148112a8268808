import {UsageError} from '../../errors/ctl-error.js'
import type {Row} from '../../xlog/row/row.js'
import {RowType} from '../../xlog/row/types.js'
import {Vclock} from '../../xlog/vclock.js'
import type {History} from '../plan.js'
import {isDamage} from '../problem.js'
import {SynchroQueue, verdictRow} from '../synchro-queue.js'
import {TransactionReader} from '../transaction-reader.js'
import {Bounds} from './bounds.js'
import {LateVerdicts} from './verdicts.js'

const TRANSACTIONS_PER_REPORT = 8192

/** The place to go back to; with neither bound, the end of the logs. */
export interface Point {
  to?: number | undefined
  /** Whose LSN `to` is. */
  replica?: number | undefined
  /** Unix seconds. */
  until?: number | undefined
}

/** The transactions of a history's xlogs up to a point. */
export interface Prefix {
  vclock: Vclock
  rows: number
  /** When its last row was written; 0 if it has none. */
  time: number
  /** The `Version:` line of the log that its last row is from. */
  version: string | undefined
  /** Whether the logs go as far as the point. */
  isReached: boolean
  /** Confirms the synchronous transactions of the prefix whose own verdict comes later. */
  confirmation?: Row
  warnings: string[]
}

export function checkLsnIsClear({to, replica}: Point, vclock: Vclock): void {
  if (to === undefined || replica !== undefined || vclock.withoutLocal().entries().length < 2) return
  throw new UsageError(`several replicas wrote this history (${vclock.toString()}), and each counts its own LSNs`, [
    'say whose LSN --to is with --replica ID, or use --until',
  ])
}

type OnProgress = (share: number) => void

function readUpTo(
  reader: TransactionReader,
  start: Vclock,
  point: Point,
  queue: SynchroQueue,
  onProgress?: OnProgress,
): Prefix & {next?: Row[]} {
  const {to, until, replica} = point
  const vclock = start.clone()
  const [byLsn, byTime] = [new Bounds({to}, vclock), new Bounds({until}, vclock)]
  const isCounted = (replicaId: number) => (replica === undefined ? replicaId !== 0 : replicaId === replica)
  const prefix: Prefix = {vclock, rows: 0, time: 0, version: undefined, isReached: false, warnings: reader.warnings}
  prefix.isReached = vclock.entries().some(([replicaId, lsn]) => isCounted(replicaId) && lsn === to) || to === 0
  for (let rows, count = 1; !prefix.isReached && (rows = reader.next()); count++) {
    const lsnIsPast = to !== undefined && rows.some((row) => isCounted(row.replicaId)) && byLsn.place(rows) === 'past'
    if (lsnIsPast || byTime.place(rows) === 'past') return {...prefix, isReached: true, next: rows}
    for (const row of rows) {
      const {replicaId, lsn} = row
      queue.observe(row)
      const isNewWriter = vclock.get(replicaId) === 0
      vclock.set(replicaId, lsn)
      if (isNewWriter) checkLsnIsClear(point, vclock)
      prefix.isReached ||= lsn === to && isCounted(replicaId)
    }
    prefix.rows += rows.length
    prefix.time = rows.at(-1)!.timestamp
    prefix.version = reader.xlogs.current?.header?.version
    if (count % TRANSACTIONS_PER_REPORT === 0) onProgress?.(reader.shareRead)
  }
  return prefix
}

/** Reads on past the prefix, for as long as that can tell more about it. */
function readVerdicts(
  reader: TransactionReader,
  point: Point,
  vclock: Vclock,
  verdicts: LateVerdicts,
  next?: Row[],
): void {
  try {
    for (let rows = next ?? reader.next(); rows; rows = reader.next()) {
      const row = rows[0]!
      if (vclock.get(row.replicaId) === 0) checkLsnIsClear(point, vclock.clone().set(row.replicaId, row.lsn))
      if (verdicts.observe(rows.at(-1)!)) return
    }
  } catch (error) {
    // Damage past the point is the usual reason for choosing that point.
    if (!isDamage(error)) throw error
  }
}

/** Verifies the xlogs after a snapshot up to a point, and finds the last whole transaction before it. */
export function findPrefix(history: History, point: Point, onProgress?: OnProgress): Prefix {
  const reader = new TransactionReader(history, {skipSnapshot: true})
  try {
    const queue = new SynchroQueue()
    const {next, ...prefix} = readUpTo(reader, history.start ?? new Vclock(), point, queue, onProgress)
    if (!prefix.isReached || prefix.rows === 0) return prefix
    const verdicts = new LateVerdicts(history, prefix.vclock, queue)
    readVerdicts(reader, point, prefix.vclock, verdicts, next)
    const {lastConfirmed, firstCancelled} = verdicts
    if (lastConfirmed) prefix.confirmation = verdictRow(RowType.confirm, lastConfirmed, prefix.vclock, prefix.time)
    if (!firstCancelled) return prefix
    const earlier = {to: firstCancelled.lsn - 1, replica: firstCancelled.replicaId}
    const sound = findPrefix(history, earlier, onProgress)
    sound.warnings.push(`the rows from LSN ${firstCancelled.lsn} on were rolled back, and are left out`)
    return sound
  } finally {
    reader.close()
  }
}
