import {RowFilter, type FilterOptions} from '../../history/filter/row-filter.js'
import {Bounds} from '../../history/point/bounds.js'
import {loadSchemaBefore} from '../../history/schema/loader.js'
import {Schema} from '../../history/schema/schema.js'
import {TransactionReader} from '../../history/transaction-reader.js'
import type {Rollbacks} from '../../history/transactions.js'
import {readFileHeader} from '../../xlog/file/log-file.js'
import type {Row} from '../../xlog/row/row.js'
import {RowType} from '../../xlog/row/types.js'
import {isSystemSpace, SystemSpace} from '../../xlog/system-spaces.js'
import {Vclock} from '../../xlog/vclock.js'
import {isPlayable} from '../../history/row-change.js'
import {isTruncation} from '../../history/schema/system-rows.js'
import type {SourcePlan} from './plan.js'
import {SourceSpaces, type SourceSpace} from './source-spaces.js'

/** A row to play. It is valid until the next transaction is read. */
export type ChosenRow = {row: Row; position: number} & (
  | {role: 'data' | 'truncate'; space: SourceSpace}
  /** `space` is the one that the row is about, if any. */
  | {role: 'schema'; space: SourceSpace | undefined}
)

export interface SelectionOptions {
  filter: FilterOptions
  /** What an earlier pass has learnt of rolled-back transactions. */
  rollbacks: Rollbacks
  /** The position of the first row that may be chosen. */
  start: number
}

/** Decides which rows of a history are played. Two passes with the same options decide alike. */
export class Selection {
  readonly reader: TransactionReader
  readonly filter: RowFilter
  readonly warnings: string[] = []
  /** How many rows within the bounds were left out, for each reason that the user may not expect. */
  readonly leftOut = {rolledBack: 0, schemaChanges: 0}
  /** The latest transaction, with the rows that were not chosen. */
  transaction: readonly Row[] = []
  readonly schema = new Schema()
  private readonly spaces = new SourceSpaces(this.schema)
  private readonly bounds: Bounds
  private rowsLeft: number

  constructor(
    private readonly plan: SourcePlan,
    private readonly options: SelectionOptions,
  ) {
    const firstLog = plan.snapshot ? undefined : plan.xlogs[0]
    const header = firstLog && readFileHeader(firstLog)
    if (header) loadSchemaBefore(this.schema, header, plan.known)
    this.filter = new RowFilter({...options.filter, showSystem: true}, this.schema)
    this.bounds = new Bounds(options.filter, plan.start ?? header?.vclock ?? new Vclock())
    this.rowsLeft = options.filter.limit ?? Infinity
    this.reader = new TransactionReader(plan)
  }

  /** Whether the rest of the files can hold nothing to choose. */
  get isComplete(): boolean {
    return this.rowsLeft === 0 || this.bounds.reached
  }

  /** Whether the choice of a data row depends, from here on, only on its type, its space and its replica. */
  get choosesByShape(): boolean {
    const {filter, rollbacks, start} = this.options
    const isUnlimited = this.bounds.isUnbounded && filter.key === undefined && filter.limit === undefined
    return isUnlimited && rollbacks.isEmpty && this.reader.position >= start
  }

  /** The chosen rows of the next transaction, which may be none; undefined at the end. */
  next(): ChosenRow[] | undefined {
    const rows = this.reader.next()
    if (!rows) return undefined
    this.transaction = rows
    const isWanted = this.isWithinBounds(rows) && this.rowsLeft > 0
    const isCancelled = !this.reader.inSnapshot && this.options.rollbacks.cancels(rows)
    const chosen: ChosenRow[] = []
    let position = this.reader.position - rows.length
    for (const row of rows) {
      const mayChoose = ++position >= this.options.start && isWanted
      if (isCancelled) {
        if (mayChoose) this.leftOut.rolledBack++
        continue
      }
      const choice = this.consider(row, position, mayChoose)
      if (choice) chosen.push(choice)
    }
    const fits = chosen.length <= this.rowsLeft
    this.rowsLeft = fits ? this.rowsLeft - chosen.length : 0
    return fits ? chosen : []
  }

  private isWithinBounds(rows: readonly Row[]): boolean {
    if (this.reader.inSnapshot) return !this.plan.boundsApplyToSnapshot || this.filter.inRange(rows[0]!)
    const isWithin = this.bounds.place(rows) === 'within'
    if (rows.length > 1) this.noteStraddling(rows, isWithin)
    return isWithin
  }

  private noteStraddling(rows: readonly Row[], isWithin: boolean): void {
    const {from = 0, to = Infinity} = this.options.filter
    const first = rows.find((row) => row.replicaId !== 0)?.lsn ?? 0
    const last = rows.findLast((row) => row.replicaId !== 0)?.lsn ?? 0
    const subject = () => `LSN ${first} to ${last} are one transaction, which`
    if (first <= to && to < last) {
      this.warnings.push(`${subject()} ends after --to and is left out whole`)
    } else if (isWithin && first < from && from <= last) {
      this.warnings.push(`${subject()} begins before --from and is taken whole`)
    }
  }

  /** `next` calls it for every row that is not rolled back. Whoever skims rows must do so in its place. */
  consider(row: Row, position: number, mayChoose: boolean): ChosenRow | undefined {
    if (row.legacy || !isSystemSpace(row.spaceId)) {
      // Serial numbers must not depend on what is chosen.
      const space = this.spaces.get(row.spaceId)
      return mayChoose && this.filter.selects(row) && isPlayable(row) ? {row, position, role: 'data', space} : undefined
    }
    const space = isPlayable(row) ? this.spaces.apply(row) : undefined
    if (!mayChoose) return undefined
    if (!isTruncation(row) && this.takesSchemaRow(row, space)) return {row, position, role: 'schema', space}
    if (space && (isTruncation(row) || this.spaces.startsAnew(row, space))) {
      return this.takesTruncation(row, space) ? {row, position, role: 'truncate', space} : undefined
    }
    const isChange = !this.reader.inSnapshot && space && this.isDefinitionOfChosen(row, space)
    if (isChange) this.leftOut.schemaChanges++
    return undefined
  }

  /** A truncate is logged in a system space, but it changes data: it counts as a delete in the space that it empties. */
  private takesTruncation(row: Row, space: SourceSpace): boolean {
    const {spaces, replicas, types, key} = this.options.filter
    if (spaces && this.filter.selects(row)) return true
    if (!this.filter.selectsSpace(space.id) || replicas?.includes(row.replicaId) === false) return false
    if (key) this.warnings.push(`the space was truncated at LSN ${row.lsn}, which --key leaves out`)
    return !key && (types?.includes(RowType.delete) ?? true)
  }

  private takesSchemaRow(row: Row, space: SourceSpace | undefined): boolean {
    const {spaces, showSystem = false} = this.options.filter
    if (this.filter.selects(row)) return showSystem || spaces !== undefined
    return showSystem && spaces !== undefined && space !== undefined && this.isDefinitionOfChosen(row, space)
  }

  private isDefinitionOfChosen(row: Row, {id, names}: SourceSpace): boolean {
    if (row.spaceId !== SystemSpace.space && row.spaceId !== SystemSpace.index) return false
    return this.options.filter.spaces?.some((space) => space === id || space === names.at(-1)) ?? true
  }
}
