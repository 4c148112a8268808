import {setImmediate} from 'node:timers/promises'
import {outOfMemory} from '../box-error.js'
import {OnDuplicate, type Index} from '../indexes/index.js'
import {EMPTY_KEY, IteratorType, type TupleIterator} from '../indexes/iterator.js'
import type {Space} from '../space.js'
import type {TupleFormat} from '../tuple/tuple-format.js'
import {NO_TUPLE, type TupleRef} from '../tuple/tuple-store.js'

/** As in Tarantool, which gets through a smaller space without a yield. */
export const TUPLES_PER_STEP = 1000

/**
 * A request that `mayWait` has changed nothing yet. Execute the same request again once `until` has settled, or else
 * close its `scan`.
 */
export class Postponed extends Error {
  override name = 'Postponed'

  constructor(readonly until: Promise<void> = setImmediate()) {
    super('the request waits for a pass over a space')
  }
}

export function checkIndexMemory({store: {quota}}: Space, index: Index): void {
  if (quota.usedBytes > quota.limitBytes) throw outOfMemory(index.sizeBytes, 'mempool', 'new slab')
}

/**
 * Checks a space's tuples against a new format and fills new indexes, a step at a time, while the space is in use.
 * The DDL statement itself runs only afterwards, so no snapshot, rollback or reader meets a half-made change.
 */
export class SpaceScan {
  readonly closed: Promise<void>
  private announceClosed!: () => void
  private readonly tuples: TupleIterator
  /** A copy of the tuple that the last step ended with. The scan has yet to meet all that come after it. */
  private boundary: TupleRef = NO_TUPLE
  private isComplete = false
  private failure: {error: unknown} | undefined = undefined

  /** @param format Undefined if the tuples need no check. */
  constructor(
    private readonly space: Space,
    private readonly format: TupleFormat | undefined,
    private indexes: readonly Index[],
  ) {
    this.closed = new Promise((resolve) => (this.announceClosed = resolve))
    this.tuples = space.primary.iterate(IteratorType.ALL, EMPTY_KEY, 0, true)
    space.scan = this
  }

  /** A rollback of earlier DDL on the space closes the scan. */
  get isOpen(): boolean {
    return this.space.scan === this
  }

  /** Returns whether there is more to do. */
  step(): boolean {
    if (!this.isOpen || this.failure) return false
    let tuple = NO_TUPLE
    for (let left = TUPLES_PER_STEP; left > 0; left--) {
      tuple = this.tuples.next()
      this.isComplete = tuple === NO_TUPLE
      if (this.isComplete || !this.take(NO_TUPLE, tuple)) return false
    }
    const {store} = this.space
    this.dropBoundary()
    this.boundary = store.addUnmetered(store.bytes(tuple), store.start(tuple), store.end(tuple))
    return true
  }

  /** Hears of each change of the space, and of each undoing of one. What does not fit fails the scan, not the writer. */
  follow(oldTuple: TupleRef, newTuple: TupleRef): void {
    if (!this.failure && this.hasPassed(newTuple === NO_TUPLE ? oldTuple : newTuple)) this.take(oldTuple, newTuple)
  }

  /** Hands the indexes over, or throws what the scan has met. */
  finish(): readonly Index[] {
    if (this.failure) throw this.failure.error
    const {indexes} = this
    this.indexes = []
    this.close()
    return indexes
  }

  close(): void {
    if (!this.isOpen) return
    this.space.scan = undefined
    this.dropBoundary()
    for (const index of this.indexes) index.destroy()
    this.announceClosed()
  }

  private hasPassed(tuple: TupleRef): boolean {
    return this.isComplete || (this.boundary !== NO_TUPLE && this.space.primary.compare(tuple, this.boundary) <= 0)
  }

  private take(oldTuple: TupleRef, newTuple: TupleRef): boolean {
    const {space} = this
    try {
      if (newTuple !== NO_TUPLE) this.format?.validate(space.store.bytes(newTuple), space.store.start(newTuple))
      for (const index of this.indexes) {
        index.replace(oldTuple, newTuple, OnDuplicate.fail)
        if (newTuple !== NO_TUPLE) checkIndexMemory(space, index)
      }
      return true
    } catch (error) {
      this.failure = {error}
      return false
    }
  }

  private dropBoundary(): void {
    if (this.boundary !== NO_TUPLE) this.space.store.release(this.boundary)
    this.boundary = NO_TUPLE
  }
}
