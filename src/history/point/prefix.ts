import {UsageError} from '../../errors/ctl-error.js'
import {Writer} from '../../msgpack/writer.js'
import {Row, writeRowHeader} from '../../xlog/row/row.js'
import {RowType} from '../../xlog/row/types.js'
import {Vclock} from '../../xlog/vclock.js'
import type {History} from '../plan.js'
import {isDamage} from '../problem.js'
import {TransactionReader} from '../transaction-reader.js'
import {Rollbacks, synchroTarget} from '../transactions.js'
import {Bounds} from './bounds.js'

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
  /** Confirms a synchronous transaction of the prefix whose own CONFIRM row comes later. */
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
    for (const {replicaId, lsn} of rows) {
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

/** A copy of a CONFIRM row that follows the prefix directly. */
function confirmationAt({vclock, time}: Prefix, {type, replicaId, groupId, body}: Row): Row {
  const writer = new Writer()
  writeRowHeader(writer, {type, replicaId, groupId, lsn: vclock.get(replicaId) + 1, timestamp: time})
  return new Row().decode(writer.raw(body).view())
}

/**
 * The verdict on a synchronous transaction is logged after it, and so may lie past the prefix. Returns the point
 * before the first transaction of the prefix that was rolled back, if one was.
 */
function findVerdicts(
  reader: TransactionReader,
  point: Point,
  prefix: Prefix,
  next: Row[] | undefined,
): Point | undefined {
  const {vclock} = prefix
  const rollbacks = new Rollbacks()
  try {
    for (let rows = next ?? reader.next(); rows; rows = reader.next()) {
      const row = rows[0]!
      if (vclock.get(row.replicaId) === 0) checkLsnIsClear(point, vclock.clone().set(row.replicaId, row.lsn))
      const cancelled = rollbacks.observe(row)
      if (cancelled) {
        const {from, replicaId} = cancelled
        return from > vclock.get(replicaId) ? undefined : {to: from - 1, replica: replicaId}
      }
      if (row.type !== RowType.confirm) continue
      const {replicaId, lsn} = synchroTarget(row)
      if (lsn > vclock.get(replicaId)) break
      prefix.confirmation = confirmationAt(prefix, row)
    }
  } catch (error) {
    // Damage past the point is the usual reason for choosing that point.
    if (!isDamage(error)) throw error
  }
  return undefined
}

/** Verifies the xlogs after a snapshot up to a point, and finds the last whole transaction before it. */
export function findPrefix(history: History, point: Point, onProgress?: OnProgress): Prefix {
  const reader = new TransactionReader(history, {skipSnapshot: true})
  try {
    const {next, ...prefix} = readUpTo(reader, history.start ?? new Vclock(), point, onProgress)
    const earlier = prefix.isReached && prefix.rows > 0 ? findVerdicts(reader, point, prefix, next) : undefined
    if (!earlier) return prefix
    const sound = findPrefix(history, earlier, onProgress)
    sound.warnings.push(`the rows from LSN ${earlier.to! + 1} on were rolled back, and are left out`)
    return sound
  } finally {
    reader.close()
  }
}
