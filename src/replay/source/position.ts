import {UsageError} from '../../errors/ctl-error.js'

/**
 * A position is a number that grows with each row of a play. In a log it is the sum of the vclock after the row, which
 * for a lone master is the row's LSN. The rows of a snapshot come first, so they count up from far below zero.
 */
export const FIRST_SNAPSHOT_POSITION = -(2 ** 48)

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
