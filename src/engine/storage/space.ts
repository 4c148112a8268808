import {boxError} from './box-error.js'
import type {Caller} from './caller.js'
import type {SpaceScan} from './ddl/space-scan.js'
import {OnDuplicate, type Index} from './indexes/index.js'
import type {TreeIndex} from './indexes/tree-index.js'
import type {Request} from './request.js'
import type {SequenceLink, SpaceDef} from './schema/definitions.js'
import type {TupleFormat} from './tuple/tuple-format.js'
import {NO_TUPLE, type TupleRef, type TupleStore} from './tuple/tuple-store.js'
import type {Statement} from './txn/statement.js'
import type {BeforeReplaceTrigger, ReplaceTrigger} from './txn/triggers.js'

/** All of a space that DDL replaces at once, and a rollback puts back. */
export interface SpaceLayout {
  readonly def: SpaceDef
  readonly format: TupleFormat
  /** In order of id. */
  readonly indexes: readonly Index[]
}

export class Space {
  def: SpaceDef
  format: TupleFormat
  /** In order of id. The first, if there is any, is the primary key. */
  indexes: readonly Index[]
  sequence: SequenceLink | undefined = undefined
  /** The bytes of all tuples. */
  sizeBytes = 0
  /** Run first to last. Assign a new array to change them. An exception rolls the statement back and passes through. */
  beforeReplace: readonly BeforeReplaceTrigger[] = []
  onReplace: readonly ReplaceTrigger[] = []
  runsTriggers = true
  /** Set on the system spaces whose rows define the schema. */
  applyToSchema: ((statement: Statement, caller: Caller, request: Request) => void) | undefined = undefined
  /** Set while DDL goes through the tuples. Other DDL on the space is refused meanwhile. */
  scan: SpaceScan | undefined = undefined
  /** During recovery the secondary indexes stay empty, to be built in bulk when they are first needed. */
  defersSecondaries = false

  constructor(
    readonly store: TupleStore,
    layout: SpaceLayout,
  ) {
    this.def = layout.def
    this.format = layout.format
    this.indexes = layout.indexes
  }

  get layout(): SpaceLayout {
    return {def: this.def, format: this.format, indexes: this.indexes}
  }

  set layout(layout: SpaceLayout) {
    this.scan?.close()
    this.def = layout.def
    this.format = layout.format
    this.indexes = layout.indexes
  }

  get primary(): TreeIndex {
    if (this.indexes.length === 0) throw boxError('NO_SUCH_INDEX_ID', 0, this.def.name)
    return this.indexes[0] as TreeIndex
  }

  get hasTriggers(): boolean {
    return this.runsTriggers && (this.onReplace.length > 0 || this.beforeReplace.length > 0)
  }

  index(id: number): Index | undefined {
    return this.indexes.find((index) => index.def.id === id)
  }

  /** An index that is ready for use. */
  requireIndex(id: number): Index {
    if (id === 0) return this.primary
    const index = this.index(id)
    if (!index) throw boxError('NO_SUCH_INDEX_ID', id, this.def.name)
    if (this.defersSecondaries) this.buildSecondaries()
    return index
  }

  /** Every tuple, in primary key order. */
  tuples(): Int32Array {
    return this.indexes.length === 0 ? new Int32Array() : this.primary.entries()
  }

  buildSecondaries(): void {
    if (!this.defersSecondaries) return
    this.defersSecondaries = false
    for (const index of this.indexes.slice(1)) index.build(this.tuples())
  }

  /** Checks a tuple and stores a copy, which is in no index yet. */
  makeTuple(bytes: Buffer, start: number, end: number): TupleRef {
    this.format.validate(bytes, start)
    return this.store.add(bytes, start, end, this.format.fieldMapBytes)
  }

  /** Swaps tuples in every index or, on failure, in none. Returns the tuple that left. */
  replace(oldTuple: TupleRef, newTuple: TupleRef, onDuplicate: OnDuplicate): TupleRef {
    const removed = this.primary.replace(oldTuple, newTuple, onDuplicate)
    if (this.indexes.length > 1 && !this.defersSecondaries) this.replaceInSecondaries(removed, newTuple)
    this.scan?.follow(removed, newTuple)
    if (removed !== NO_TUPLE) this.sizeBytes -= this.store.size(removed)
    if (newTuple !== NO_TUPLE) this.sizeBytes += this.store.size(newTuple)
    return removed
  }

  private replaceInSecondaries(oldTuple: TupleRef, newTuple: TupleRef): void {
    const {indexes} = this
    let done = 1
    try {
      for (; done < indexes.length; done++) indexes[done]!.replace(oldTuple, newTuple, OnDuplicate.fail)
    } catch (error) {
      while (done-- > 0) indexes[done]!.replace(newTuple, oldTuple, OnDuplicate.fail)
      throw error
    }
  }
}
