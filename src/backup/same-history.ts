import {CtlError, ExitCode} from '../errors/ctl-error.js'
import {logsPast, type SourceFile} from '../replay/source/files.js'
import {openLogFile} from '../xlog/directory.js'
import type {Row} from '../xlog/row.js'
import type {Vclock} from '../xlog/vclock.js'

/** A row's time may come from another replica's clock. */
const CLOCK_SLACK_SECONDS = 1

function findRow(logs: readonly SourceFile[], replicaId: number, lsn: number): Row | undefined {
  for (const log of logs) {
    const reader = openLogFile(log)
    try {
      for (let row = reader.next(); row; row = reader.next()) {
        if (row.replicaId === replicaId && row.lsn >= lsn) return row.lsn === lsn ? row.clone() : undefined
      }
    } finally {
      reader.close()
    }
  }
  return undefined
}

/**
 * An instance that was restored to an earlier point uses the same LSNs again for other rows. Throws if `later` has
 * another row than `base` at `end`, where `base` ends; or, if `base` has only a snapshot there, one written after it.
 */
export function checkSameHistory(base: SourceFile[], later: SourceFile[], end: Vclock, snapshotTime: number): void {
  for (const [replicaId, lsn] of end.withoutLocal().entries()) {
    const before = end.clone().set(replicaId, lsn - 1)
    const theirs = findRow(logsPast(later, before), replicaId, lsn)
    if (!theirs) continue
    const ours = findRow(logsPast(base, before), replicaId, lsn)
    const isSame = ours
      ? ours.timestamp === theirs.timestamp && ours.body.equals(theirs.body)
      : snapshotTime === 0 || theirs.timestamp <= snapshotTime + CLOCK_SLACK_SECONDS
    if (isSame) continue
    throw new CtlError(
      `the logs in ${later[0]!.origin} belong to another history than the backup: they differ at LSN ${lsn}`,
      [
        'after a restore to an earlier point, use only backups and logs that were both written before it, or both after',
      ],
      ExitCode.damagedLog,
    )
  }
}
