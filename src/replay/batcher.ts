import type {Change} from '../iproto/change-batch.js'
import type {Row} from '../xlog/row/row.js'
import {RowType} from '../xlog/row/types.js'
import {isSystemSpace, SystemSpace} from '../xlog/system-spaces.js'
import {Batch} from './batch.js'
import type {HeldRules} from './held-rules.js'
import {typedChanges} from './legacy-types.js'
import type {Route} from './routes.js'
import {changeFromRow, truncation} from '../history/row-change.js'
import type {SchemaRows} from './schema-rows.js'
import type {ChosenRow, Selection} from './source/selection.js'
import {keyedFields} from '../history/schema/system-rows.js'
import type {ConflictPolicy} from './target/sink.js'
import {isAtLeast} from './versions/features.js'

/** A batch goes out after this many transactions even if it is empty, so that signals and progress get their turn. */
const MAX_TRANSACTIONS_READ = 16_384

/** A transaction that changes the schema shares a batch with no other. */
const ALONE = 'alone'

export interface BatcherOptions {
  routes: readonly Route[]
  /** Needed if any schema row is chosen. */
  schemaRows: SchemaRows | undefined
  heldRules: HeldRules | undefined
  onConflict: ConflictPolicy
  batchBytes: number
  /** The positions of the first row that may be played, and of the last. */
  start: number
  last: number
  formatPosition: (position: number) => string
}

/** Turns chosen transactions into batches of changes to the target's spaces. */
export class Batcher {
  /** The position of the row being translated, for a failure to point at. */
  position: number | undefined
  private readonly routes: Route[] = []
  /** The engine of each space in the target, by the serial of its source. One transaction cannot span two engines. */
  private readonly engines: (string | undefined)[] = []
  private batch: Batch

  constructor(
    private readonly selection: Selection,
    private readonly options: BatcherOptions,
  ) {
    for (const route of options.routes) {
      this.routes[route.use.space.serial] = route
      this.engines[route.use.space.serial] = route.target?.engine
    }
    this.batch = new Batch(options.start, options.formatPosition)
  }

  /** On a failure to read or translate a row, it yields the transactions before that row's, and then throws. */
  *batches(): Generator<Batch> {
    const {selection, options} = this
    let {heldRules} = options
    try {
      yield* this.ownBatches(heldRules?.lift())
      for (let read = 1; selection.reader.position < options.last; read++) {
        const chosen = selection.next()
        if (!chosen) break
        if (heldRules && !selection.reader.inSnapshot) {
          yield* this.ownBatches(heldRules.release())
          heldRules = undefined
        }
        const kind = this.kindOf(chosen)
        if (kind !== undefined && (kind !== this.batch.kind || kind === ALONE) && this.batch.changeCount > 0) {
          yield this.take()
        }
        this.add(chosen)
        this.batch.kind = kind ?? this.batch.kind
        if (this.batch.sizeBytes >= options.batchBytes || read % MAX_TRANSACTIONS_READ === 0) yield this.take()
      }
    } catch (error) {
      this.batch.dropUnfinished()
      yield this.take()
      throw error
    }
    yield* this.ownBatches(heldRules?.release())
    yield this.take()
  }

  private *ownBatches(changes: readonly Change[] = []): Generator<Batch> {
    if (changes.length > 0) yield this.take()
    for (const change of changes) {
      const {batch} = this
      batch.isOwn = true
      batch.add(change, batch.endPosition)
      batch.endTransaction(batch.endPosition)
      yield this.take()
    }
  }

  /** What stands in for a row of a snapshot that creates a space with rules. Older servers have none to hold back. */
  private creationFor(row: Row, route: Route | undefined): Change[] | undefined {
    const {heldRules, schemaRows, onConflict} = this.options
    if (row.spaceId !== SystemSpace.space || !route || isSystemSpace(route.use.space.id)) return undefined
    if (!isAtLeast(schemaRows!.targetVersion, '2.9.1') || (route.target && onConflict !== 'replace')) return undefined
    return heldRules?.create(route.use.space.id, row.tuple!)
  }

  private take(): Batch {
    const full = this.batch
    this.batch = new Batch(full.endPosition, this.options.formatPosition, full.sizeBytes + 4096)
    return full
  }

  private kindOf(chosen: readonly ChosenRow[]): string | undefined {
    for (const {role} of chosen) if (role !== 'data') return ALONE
    return chosen[0] && (this.engines[chosen[0].space!.serial] ?? ALONE)
  }

  private add(chosen: readonly ChosenRow[]): void {
    const {batch} = this
    for (const choice of chosen) for (const change of this.changesFor(choice)) batch.add(change, choice.position)
    this.position = undefined
    batch.endTransaction(this.selection.reader.position + 1)
  }

  private changesFor({row, role, space, position}: ChosenRow): Change[] {
    this.position = position
    const route = space && this.routes[space.serial]
    if (role === 'schema') {
      if (route?.mapping) return []
      if (space && row.spaceId === SystemSpace.space && row.type === RowType.insert) {
        this.engines[space.serial] ??= String(keyedFields(row)[3])
      }
      const creation = position < 0 ? this.creationFor(row, route) : undefined
      return this.options.schemaRows!.changesFor(row, this.selection.schema, creation)
    }
    const targetId = route?.target?.id ?? space.id
    if (role === 'truncate') return [truncation(targetId)]
    return row.legacy ? typedChanges(row, route!.target!) : [changeFromRow(row, targetId)]
  }
}
