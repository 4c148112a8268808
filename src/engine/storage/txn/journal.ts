import type {Writer} from '../../../msgpack/writer.js'
import type {BoxError} from '../box-error.js'
import type {RowOrigin} from '../request.js'

export interface JournalRow {
  /** A ChangeType. */
  readonly rowType: number
  /** The row belongs to a local space: group 1, counted in vclock component 0. */
  readonly isLocal: boolean
  /** Set for a replicated row. */
  readonly origin: RowOrigin | undefined
  /** Appends the body map, which a NOP lacks. Valid only during `Journal.submit`. */
  writeBody(out: Writer): void
}

/** One transaction on its way to the log. Entries must be completed in the order of their submission. */
export interface JournalEntry {
  /** Never empty. The NOP that closes a mixed transaction ending in a local row is already among them. */
  readonly rows: readonly JournalRow[]
  /** The rows are in the log: runs the on_commit triggers and wakes the committer. */
  complete(): void
  /**
   * The rows are not in the log. Rolls back this entry and every later one, newest first, so the journal must drop
   * those too; calling `fail` on them as well is harmless. The error defaults to WAL_IO.
   */
  fail(error?: BoxError): void
}

export interface Journal {
  /**
   * Encodes the rows at once, and calls `complete` or `fail` either before returning or later: a group commit is many
   * entries completed after one write. It does not throw.
   */
  submit(entry: JournalEntry): void
}
