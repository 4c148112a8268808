import type {Batch} from '../batch.js'

export const CONFLICT_POLICIES = ['stop', 'skip', 'replace'] as const
export type ConflictPolicy = (typeof CONFLICT_POLICIES)[number]

export interface SinkOptions {
  onConflict: ConflictPolicy
  /** A position, or `auto` for the one that the target remembers. */
  resume: string | undefined
}

export interface Refusal {
  reason: string
  /** Tarantool's error number. */
  code?: number | undefined
  /** The index in the batch of the change at fault; absent if it was the commit that failed. */
  change?: number | undefined
}

export interface Outcome {
  /** How many of the batch's changes, from its first on, are in the target. */
  applied: number
  /** How many of those met a duplicate key, and were skipped or replaced. */
  conflicts: number
  refusal?: Refusal
}

/** A way to get batches into a target. Nothing is applied past a refusal. */
export interface Sink {
  /** Whether a transaction applies whole or not at all. */
  readonly atomic: boolean
  /** How many batches may be under way at once. */
  readonly window: number
  /** A batch is full at this size. */
  readonly batchBytes: number
  /** Where the target remembers that the same play got to before. */
  readonly rememberedPosition?: string | undefined
  apply(batch: Batch): Promise<Outcome>
}
