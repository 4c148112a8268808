import {UsageError} from '../../errors/ctl-error.js'
import {FIRST_SNAPSHOT_POSITION} from '../../history/transaction-reader.js'

/** The first row that a resumed play takes. */
export interface ResumePoint {
  position: number
  /** For a position in a snapshot, that snapshot's signature. */
  snapshot?: number
}

/** The value for `--resume`: `1234` in a log, `snap-10:500` for row 500 of the snapshot with signature 10. */
export function formatPosition(position: number, snapshotSignature: number | undefined): string {
  return position >= 0 ? String(position) : `snap-${snapshotSignature || 0}:${position - FIRST_SNAPSHOT_POSITION}`
}

export function parsePosition(text: string): ResumePoint {
  const match = /^(?:snap-(\d{1,16}):)?(\d{1,15})$/.exec(text)
  if (!match) {
    throw new UsageError(`--resume ${text} is not a position`, [
      'give the value that the stopped play printed, or "auto"',
    ])
  }
  const [, snapshot, row] = match
  if (snapshot === undefined) return {position: Number(row)}
  return {position: FIRST_SNAPSHOT_POSITION + Number(row), snapshot: Number(snapshot)}
}
