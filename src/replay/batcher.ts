import type {Change} from '../iproto/change-batch.js'
import {RowType} from '../xlog/row/types.js'
import {SystemSpace} from '../xlog/system-spaces.js'
import {Batch} from './batch.js'
import {typedChanges} from './legacy-types.js'
import type {Route} from './routes.js'
import {changeFromRow, truncation} from './row-change.js'
import type {SchemaRows} from './schema-rows.js'
import type {ChosenRow, Selection} from './source/selection.js'
import {keyedFields} from './system-spaces.js'

/** A batch goes out after this many transactions even if it is empty, so that signals and progress get their turn. */
const MAX_TRANSACTIONS_READ = 16_384

/** A transaction that changes the schema shares a batch with no other. */
const ALONE = 'alone'

export interface BatcherOptions {
  routes: readonly Route[]
  /** Needed if any schema row is chosen. */
  schemaRows: SchemaRows | undefined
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
    try {
      for (let read = 1; selection.reader.position < options.last; read++) {
        const chosen = selection.next()
        if (!chosen) break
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
    yield this.take()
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
      return this.options.schemaRows!.changesFor(row)
    }
    const targetId = route?.target?.id ?? space.id
    if (role === 'truncate') return [truncation(targetId)]
    return row.legacy ? typedChanges(row, route!.target!) : [changeFromRow(row, targetId)]
  }
}
