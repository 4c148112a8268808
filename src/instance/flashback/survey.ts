import {CtlError, UsageError} from '../../errors/ctl-error.js'
import type {Checkpoint} from '../../history/checkpoint.js'
import {RowFilter} from '../../history/filter/row-filter.js'
import type {Prefix} from '../../history/point/prefix.js'
import type {Schema} from '../../history/schema/schema.js'
import {keyedFields, subjectOf} from '../../history/schema/system-rows.js'
import type {TransactionReader} from '../../history/transaction-reader.js'
import {Rollbacks} from '../../history/transactions.js'
import {quoteName} from '../../print/text/quoting.js'
import type {Progress} from '../../system/progress.js'
import type {Row} from '../../xlog/row/row.js'
import {isDataChange, isSynchro, RowType} from '../../xlog/row/types.js'
import {isSystemSpace, SystemSpace} from '../../xlog/system-spaces.js'
import {systemSpaceRefusal, type Choice} from './choice.js'
import {beginWalk, dropsSpace, spaceEmptiedBy} from './walk.js'

const ROWS_PER_REPORT = 16_384
/** A drop is several rows, and before Tarantool 2.10 several transactions. They follow each other this closely. */
const DROP_PAUSE_SECONDS = 1
const DEFINING_SPACES: readonly number[] = [
  SystemSpace.space,
  SystemSpace.index,
  SystemSpace.priv,
  SystemSpace.user,
  SystemSpace.func,
]

/** The rows so far that take a space apart. */
interface Dismantling {
  firstRow: number
  before: Prefix
  time: number
  emptyingRow?: number
}

/** Reads the logs once, to learn which rows are chosen. It numbers rows from 0, the first after the snapshot. */
export class Survey {
  /** The first and the last number of each run of chosen changes. */
  readonly runs: [number, number][] = []
  /** The chosen rows that empty a space. */
  readonly emptyings = new Set<number>()
  /** The space that a chosen drop takes apart, by the drop's first row. */
  readonly drops = new Map<number, number>()
  /** What an engine may recover by itself, as it holds no chosen row. Undefined if no row is chosen. */
  prefix: Prefix | undefined
  last: {number: number; replicaId: number; lsn: number; timestamp: number} | undefined
  chosenRows = 0
  /** The last LSNs of the transactions of which only some changes are chosen. */
  readonly splitTransactions: number[] = []
  /** Rows in the range that change the schema, other than by a chosen truncate or drop. */
  schemaRows = 0
  /** The names of the spaces that were emptied in the range, by rows that `--type` or `--limit` leave out. */
  readonly emptiedUnchosen = new Set<string>()
  readonly schema: Schema
  readonly reader: TransactionReader

  private readonly filter: RowFilter
  private readonly dismantlings = new Map<number, Dismantling>()
  private readonly madeInRange = new Set<number>()
  private number = 0
  private lastLsn = 0
  private hasVerdicts = false
  private transaction = {rows: [] as Row[], firstRow: 0}

  /** Throws at damage. */
  static take(start: Checkpoint, choice: Choice, progress: Progress): Survey {
    const seen = new Rollbacks()
    const survey = new Survey(start, choice, new Rollbacks()).read(progress, seen)
    return seen.isEmpty ? survey : new Survey(start, choice, seen).read(progress)
  }

  private constructor(
    readonly start: Checkpoint,
    readonly choice: Choice,
    readonly rollbacks: Rollbacks,
  ) {
    ;({reader: this.reader, schema: this.schema} = beginWalk(start))
    this.filter = new RowFilter(choice, this.schema)
    this.lastLsn = Math.max(
      0,
      ...start.history.start
        .withoutLocal()
        .entries()
        .map(([, lsn]) => lsn),
    )
  }

  private read(progress: Progress, seen?: Rollbacks): this {
    const {reader} = this
    try {
      for (let rows, reportAt = 0; (rows = reader.next());) {
        for (const row of rows) seen?.observe(row)
        this.hasVerdicts ||= isSynchro(rows[0]!.type)
        if (this.rollbacks.cancels(rows)) this.number += rows.length
        else this.add(rows)
        if (this.number < reportAt) continue
        reportAt += ROWS_PER_REPORT
        progress.update('finding the rows', reader.shareRead, 1)
      }
    } finally {
      reader.close()
    }
    this.checkChoice()
    // A synchronous transaction at the end of the prefix would wait for its verdict for ever.
    if (this.prefix && this.hasVerdicts) this.prefix = {...this.prefix, rows: 0, vclock: this.start.history.start}
    return this
  }

  private checkChoice(): void {
    const {from, to, replicas, spaces = []} = this.choice
    const {vclock} = this.reader.xlogs
    if ((from ?? to) !== undefined && !replicas && vclock.withoutLocal().entries().length > 1) {
      throw new UsageError(`several replicas wrote this history (${vclock.toString()}), and each counts its own LSNs`, [
        'say whose LSNs are meant with --replica ID, or use --since and --until',
      ])
    }
    if (this.schema.allSpaces().some(({id, name}) => isSystemSpace(id) && spaces.includes(name))) {
      throw systemSpaceRefusal()
    }
    const [unknown] = this.filter.unknownSpaceNames()
    if (unknown === undefined) return
    throw new CtlError(`no space is named ${quoteName(unknown)} in these files`, [
      '`ctl cat --summary` lists the spaces',
    ])
  }

  private add(rows: Row[]): void {
    this.transaction.rows = rows
    this.transaction.firstRow = this.number
    let [chosen, left] = [0, 0]
    for (const row of rows) {
      if (row.replicaId !== 0) this.lastLsn = row.lsn
      if (!isDataChange(row.type)) {
        // It changes no tuple.
      } else if (isSystemSpace(row.spaceId)) this.addSystemRow(row)
      else if (this.addChange(row)) chosen++
      else left++
      this.schema.apply(row)
      this.number++
    }
    if (chosen > 0 && left > 0) this.splitTransactions.push(rows.at(-1)!.lsn)
  }

  private inRange(row: Row): boolean {
    const {ranges, replicas, withoutLocal} = this.choice
    const {replicaId, lsn, timestamp} = row
    if (ranges?.some((range) => range.replicaId === replicaId && range.from <= lsn && lsn <= range.to) === false) {
      return false
    }
    if (replicaId !== 0 || (replicas && !withoutLocal)) return this.filter.inRange(row)
    // The rows of local spaces are counted apart, so they go with their transaction, or the replicated row after it.
    const own = this.transaction.rows.findLast((other) => other.replicaId !== 0)
    return !withoutLocal && this.filter.inRange({lsn: own?.lsn ?? this.lastLsn + 1, timestamp, legacy: undefined})
  }

  private get isFull(): boolean {
    return this.chosenRows >= (this.choice.limit ?? Infinity)
  }

  private addChange(row: Row): boolean {
    if (this.dismantlings.size > 0) this.dismantlings.delete(row.spaceId)
    if (this.isFull || !this.inRange(row) || !this.filter.selects(row)) return false
    const run = this.runs.at(-1)
    if (run?.[1] === this.number - 1) run[1]++
    else this.runs.push([this.number, this.number])
    this.choose(row)
    return true
  }

  private choose({replicaId, lsn, timestamp}: Row): void {
    this.prefix ??= this.beforeTransaction()
    this.last = {number: this.number, replicaId, lsn, timestamp}
    this.chosenRows++
  }

  private beforeTransaction(): Prefix {
    const {rows, firstRow} = this.transaction
    const {vclock, current} = this.reader.xlogs
    const before = vclock.clone()
    for (const {replicaId, lsn} of rows.toReversed()) before.set(replicaId, lsn - 1)
    const [time, version] = [rows[0]!.timestamp, current?.header?.version]
    return {vclock: before, rows: firstRow, time, version, isReached: true, warnings: []}
  }

  private addSystemRow(row: Row): void {
    if (row.spaceId === SystemSpace.sequenceData) return
    const spaceId = subjectOf(row)
    const {replicas, spaces, types} = this.choice
    const isWithin = this.inRange(row) && (replicas?.includes(row.replicaId) ?? true)
    const isAimedAt = isWithin && (spaceId === undefined ? !spaces : this.filter.selectsSpace(spaceId))
    if (spaceId === undefined || isSystemSpace(spaceId)) {
      if (isAimedAt && DEFINING_SPACES.includes(row.spaceId)) this.schemaRows++
      return
    }
    const empties = spaceEmptiedBy(row) !== undefined
    const drop = this.noteDismantling(row, spaceId)
    if (drop && empties) drop.emptyingRow = this.number
    if (row.spaceId === SystemSpace.space && row.type === RowType.insert) {
      this.madeInRange[isWithin ? 'add' : 'delete'](spaceId)
      if (isWithin && spaces?.includes(String(keyedFields(row)[2]))) this.schemaRows++
    }
    if (!isAimedAt) return
    if (!empties && !dropsSpace(row)) {
      if (!drop) this.schemaRows++
    } else if (this.isFull || types?.includes(RowType.delete) === false) {
      this.emptiedUnchosen.add(this.schema.lastKnown(spaceId)?.name ?? String(spaceId))
    } else {
      this.choose(row)
      this.emptyings.add(drop ? (drop.emptyingRow ?? -1) : this.number)
      if (drop && drop.before.rows < this.prefix!.rows) this.prefix = drop.before
      if (drop && !this.madeInRange.has(spaceId)) this.drops.set(drop.firstRow, spaceId)
    }
  }

  private noteDismantling(row: Row, spaceId: number): Dismantling | undefined {
    const known = this.dismantlings.get(spaceId)
    this.dismantlings.delete(spaceId)
    if (row.type !== RowType.delete) return undefined
    const goesOn = known && (known.emptyingRow !== undefined || row.timestamp - known.time < DROP_PAUSE_SECONDS)
    const drop = goesOn ? known : {firstRow: this.number, before: this.beforeTransaction(), time: 0}
    drop.time = row.timestamp
    this.dismantlings.set(spaceId, drop)
    return drop
  }
}
