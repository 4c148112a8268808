import type {Progress} from '../cli/progress.js'
import {CtlError, ExitCode, UsageError} from '../errors/ctl-error.js'
import {Writer} from '../msgpack/writer.js'
import {Bounds} from '../replay/bounds.js'
import {History, type HistoryFiles} from '../replay/source/history.js'
import {RowType} from '../xlog/row-types.js'
import {Row, writeRowHeader} from '../xlog/row.js'
import {Rollbacks, synchroTarget} from '../xlog/transactions.js'
import type {Vclock} from '../xlog/vclock.js'

const TRANSACTIONS_PER_REPORT = 8192

/** The moment to go back to; with neither bound, the end of the logs. */
export interface Point {
  to?: number | undefined
  /** Whose LSN `to` is. */
  replica?: number | undefined
  /** Unix seconds. */
  until?: number | undefined
}

/** The beginning of a run of logs, up to a point. */
export interface Cut {
  vclock: Vclock
  rows: number
  /** When its last row was written; 0 if it has none. */
  time: number
  /** The `Version:` line of the log that its last row is from. */
  version: string | undefined
  /** Whether the logs go as far as the point. */
  isReached: boolean
  /** Confirms a synchronous transaction before the cut whose own CONFIRM row is after it. */
  confirmation?: Row
  warnings: string[]
}

export function checkLsnIsClear({to, replica}: Point, vclock: Vclock): void {
  if (to === undefined || replica !== undefined || vclock.withoutLocal().entries().length < 2) return
  throw new UsageError(`several replicas wrote this history (${vclock.toString()}), and each counts its own LSNs`, [
    'say whose LSN --to is with --replica ID, or use --until',
  ])
}

function readUpTo(history: History, files: HistoryFiles, point: Point, progress: Progress): Cut & {next?: Row[]} {
  const {to, until, replica} = point
  const vclock = files.after!.clone()
  const [byLsn, byTime] = [new Bounds({to}, vclock), new Bounds({until}, vclock)]
  const isCounted = (replicaId: number) => (replica === undefined ? replicaId !== 0 : replicaId === replica)
  const cut: Cut = {vclock, rows: 0, time: 0, version: undefined, isReached: false, warnings: history.warnings}
  cut.isReached = vclock.entries().some(([replicaId, lsn]) => isCounted(replicaId) && lsn === to) || to === 0
  for (let rows, count = 1; !cut.isReached && (rows = history.next()); count++) {
    const lsnIsPast = to !== undefined && rows.some((row) => isCounted(row.replicaId)) && byLsn.place(rows) === 'past'
    if (lsnIsPast || byTime.place(rows) === 'past') return {...cut, isReached: true, next: rows}
    for (const {replicaId, lsn} of rows) {
      const isNewWriter = vclock.get(replicaId) === 0
      vclock.set(replicaId, lsn)
      if (isNewWriter) checkLsnIsClear(point, vclock)
      cut.isReached ||= lsn === to && isCounted(replicaId)
    }
    cut.rows += rows.length
    cut.time = rows.at(-1)!.timestamp
    cut.version = history.reader?.header.version
    if (count % TRANSACTIONS_PER_REPORT === 0) progress.update('verifying the logs', history.shareRead, 1)
  }
  return cut
}

/** A copy of a CONFIRM row that follows the cut directly. */
function confirmationAt({vclock, time}: Cut, {type, replicaId, groupId, body}: Row): Row {
  const writer = new Writer()
  writeRowHeader(writer, {type, replicaId, groupId, lsn: vclock.get(replicaId) + 1, timestamp: time})
  return new Row().decode(writer.raw(body).view())
}

/**
 * The verdict on a synchronous transaction is logged after it, and so may lie past the cut. Returns the point before
 * the first transaction of the cut that was rolled back, if one was.
 */
function findVerdicts(history: History, point: Point, cut: Cut, next: Row[] | undefined): Point | undefined {
  const rollbacks = new Rollbacks()
  try {
    for (let rows = next ?? history.next(); rows; rows = history.next()) {
      const row = rows[0]!
      if (cut.vclock.get(row.replicaId) === 0) checkLsnIsClear(point, cut.vclock.clone().set(row.replicaId, row.lsn))
      const cancelled = rollbacks.observe(row)
      if (cancelled) {
        return cancelled.from > cut.vclock.get(cancelled.replicaId)
          ? undefined
          : {to: cancelled.from - 1, replica: cancelled.replicaId}
      }
      if (row.type !== RowType.confirm) continue
      const {replicaId, lsn} = synchroTarget(row)
      if (lsn > cut.vclock.get(replicaId)) break
      cut.confirmation = confirmationAt(cut, row)
    }
  } catch (error) {
    // Damage past the point is the usual reason for choosing that point.
    if (!(error instanceof CtlError && error.exitCode === ExitCode.damagedLog)) throw error
  }
  return undefined
}

/** Verifies the logs after a snapshot up to a point, and finds the last whole transaction before it. */
export function findCut(files: HistoryFiles, point: Point, progress: Progress): Cut {
  const history = new History(files)
  try {
    const {next, ...cut} = readUpTo(history, files, point, progress)
    const earlier = cut.isReached && cut.rows > 0 ? findVerdicts(history, point, cut, next) : undefined
    if (!earlier) return cut
    const sound = findCut(files, earlier, progress)
    return {
      ...sound,
      warnings: [...sound.warnings, `the rows from LSN ${earlier.to! + 1} on were rolled back, and are left out`],
    }
  } finally {
    history.close()
  }
}
