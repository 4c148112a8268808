import {setImmediate as nextTurn} from 'node:timers/promises'
import type {Batch} from './batch.js'
import type {Outcome, Refusal, Sink} from './target/sink.js'

/** Why a play ended early. */
export type StopCause =
  | {cause: 'interrupted'}
  /** `position` is that of the row at fault, where one is. */
  | {cause: 'refused'; refusal: Refusal; position: number | undefined}
  /** The files could not be read or translated. */
  | {cause: 'source'; error: unknown}
  /** Batches were under way, and no one can tell here which of them landed. */
  | {cause: 'connection'; error: unknown}

/** Keeps a sink's window full, and the account of what is surely in the target. */
export class BatchSender {
  /** The rows that met a conflict are among these. */
  rows = 0
  transactions = 0
  conflicts = 0
  stop: StopCause | undefined
  private readonly underWay: {batch: Batch; outcome: Promise<Outcome>}[] = []

  /** `position` is that of the first row that is not known to be applied. */
  constructor(
    private readonly sink: Sink,
    public position: number,
  ) {}

  async run(batches: Iterable<Batch>, signal: AbortSignal, onProgress: () => void): Promise<void> {
    let ending: StopCause | undefined
    try {
      for (const batch of batches) {
        if (signal.aborted) ending = {cause: 'interrupted'}
        if (ending ?? this.stop) break
        this.send(batch)
        if (this.underWay.length >= this.sink.window) await this.settleOldest()
        // Replies that are already here resolve without a turn of the event loop, which signals and writes need.
        await nextTurn()
        onProgress()
      }
    } catch (error) {
      ending = {cause: 'source', error}
    }
    while (this.underWay.length > 0) await this.settleOldest()
    this.stop ??= ending
  }

  private send(batch: Batch): void {
    const outcome = batch.changeCount > 0 ? this.sink.apply(batch) : Promise.resolve({applied: 0, conflicts: 0})
    // A rejection is handled in its turn, by `settleOldest`.
    outcome.catch(() => undefined)
    this.underWay.push({batch, outcome})
  }

  private async settleOldest(): Promise<void> {
    const {batch, outcome} = this.underWay.shift()!
    try {
      const settled = await outcome
      if (!this.stop) this.account(batch, settled)
    } catch (error) {
      this.stop ??= {cause: 'connection', error}
    }
  }

  private account(batch: Batch, {applied, conflicts, refusal}: Outcome): void {
    if (!batch.isOwn) {
      this.rows += applied
      this.transactions += batch.transactionsWithin(applied)
    }
    this.conflicts += conflicts
    this.position = batch.positions[applied] ?? batch.endPosition
    if (!refusal) return
    const position = refusal.change === undefined || batch.isOwn ? undefined : batch.positions[refusal.change]
    this.stop = {cause: 'refused', refusal, position}
  }
}
