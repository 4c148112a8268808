import {unlessUnreadable} from '../xlog/errors.js'
import {firstRowTime, type LogFile} from '../xlog/file/log-file.js'
import type {Row} from '../xlog/row/row.js'
import {LOCAL_GROUP, RowType} from '../xlog/row/types.js'
import {Vclock} from '../xlog/vclock.js'
import {FileScan} from './file-scan.js'
import type {History} from './plan.js'
import {latestRowTime} from './point/snapshot-time.js'
import {ignoreProblem} from './problem.js'

/**
 * After a restore to an earlier point, an instance writes other rows under LSNs that it has used before. No header
 * says so, but the two lineages differ in when they wrote the row of any LSN after the fork.
 */

/** Clocks are corrected, and a replica's snapshot holds rows that its master's clock has stamped. */
export const CLOCK_SLACK_SECONDS = 1

/** Tells whether rows that come a second time, in the order of the log, are those that a history has already. */
export class RepeatedRows {
  private readonly unread: LogFile[]
  private scan: FileScan | undefined
  private readonly passed = new Vclock()
  private readonly snapshotTime: number

  /** For the repeated rows of the history's xlog number `index`. */
  constructor({snapshot, xlogs}: History, index: number) {
    this.unread = xlogs.slice(0, index)
    // The snapshot's time is weaker evidence than rows, so it counts only where its own folder has none.
    const hasOwnRows = xlogs.some(
      (xlog) => xlog.folder === snapshot?.folder && unlessUnreadable(() => firstRowTime(xlog)),
    )
    this.snapshotTime = (snapshot && !hasOwnRows && unlessUnreadable(() => latestRowTime(snapshot))) || Infinity
  }

  differs(row: Row): boolean {
    // The rows of local spaces are not in a copy that came by replication, or are there as NOPs.
    if (row.type === RowType.nop || row.groupId === LOCAL_GROUP) return false
    const known = this.find(row)
    if (!known) return row.timestamp > this.snapshotTime + CLOCK_SLACK_SECONDS
    return known.timestamp !== row.timestamp || !known.body.equals(row.body)
  }

  close(): void {
    this.scan?.close()
  }

  private find({replicaId, lsn}: Row): Row | undefined {
    while (this.passed.get(replicaId) < lsn) {
      const row = this.scan?.next()
      if (row) {
        this.passed.set(row.replicaId, row.lsn)
        if (row.replicaId === replicaId && row.lsn === lsn) return row
        continue
      }
      const file = this.unread.shift()
      if (!file) return undefined
      this.scan = new FileScan(file, ignoreProblem)
      this.passed.merge(this.scan.start ?? this.passed)
    }
    return undefined
  }
}

/** A server ends its xlog at each snapshot, so one that goes on through a snapshot beside it never saw that snapshot. */
export function runsThroughSnapshot({file, header, start, end}: FileScan, history: History): boolean {
  if (!history.start || !start || !end || file.folder !== history.snapshot?.folder) return false
  // A copy that came by replication names no server, and is cut where its size says.
  return header?.version !== undefined && !start.covers(history.start) && !history.start.covers(end)
}

/** A snapshot's stamp is cut to milliseconds, and comes from another clock than its rows'. No restore is this quick. */
const SAME_MOMENT_SECONDS = 0.1

/** When the latest row of each replica was written, by which to know a server's lineage again. */
export class LastRows {
  private readonly times: (number | undefined)[] = []

  /** Rows that are not noted were written before `snapshotTime`. */
  constructor(private readonly snapshotTime = Infinity) {}

  note({replicaId, timestamp}: Row): void {
    this.times[replicaId] = timestamp
  }

  timeOf(replicaId: number): number {
    return this.times[replicaId] ?? 0
  }

  /** Whether a row with the LSN of its replica's latest is another row than that. */
  differs({replicaId, timestamp}: Row): boolean {
    const known = this.times[replicaId]
    return known === undefined ? timestamp > this.snapshotTime + SAME_MOMENT_SECONDS : timestamp !== known
  }
}
