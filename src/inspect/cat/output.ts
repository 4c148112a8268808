import {CtlError} from '../../errors/ctl-error.js'
import {RowFilter, type FilterOptions} from '../../history/filter/row-filter.js'
import type {Schema} from '../../history/schema/schema.js'
import {Cursor} from '../../msgpack/cursor.js'
import {MpType} from '../../msgpack/types.js'
import type {Printer} from '../../print/printer.js'
import {counted} from '../../print/text/counts.js'
import {formatLocalTime} from '../../print/text/local-time.js'
import {quoteName} from '../../print/text/quoting.js'
import {note, warn} from '../../terminal/output.js'
import type {FileHeader} from '../../xlog/file/header.js'
import type {Row} from '../../xlog/row/row.js'
import {RowType} from '../../xlog/row/types.js'
import {Fate, type SkimPrinter, type Template} from '../../xlog/skim/skimmer.js'
import {SystemSpace} from '../../xlog/system-spaces.js'
import type {Summary} from './summary.js'

const MAX_TRUNCATION_NOTES = 5

/** Filters the rows that `cat` reads, passes the chosen ones on, and says what the filter kept from the user. */
export class CatOutput {
  readonly filter: RowFilter
  /** Rows for which this is true are left out, with a warning. */
  isRolledBack: ((row: Row) => boolean) | undefined = undefined
  private readonly limit: number
  private summarizedRows = 0
  private rolledBackRows = 0
  private truncations = 0

  constructor(
    options: FilterOptions,
    private readonly schema: Schema,
    private readonly printer: Printer,
    /** Takes the rows instead of the printer. */
    private readonly summary: Summary | undefined,
  ) {
    this.filter = new RowFilter(options, schema)
    this.limit = options.limit ?? Infinity
  }

  private get chosenRows(): number {
    return this.printer.rowCount + this.summarizedRows
  }

  get isFull(): boolean {
    return this.chosenRows >= this.limit
  }

  beginFile(header: FileHeader): void {
    const {showSystem, ...narrowing} = this.filter.options
    const isExcerpt = !showSystem || Object.values<unknown>(narrowing).some((value) => value !== undefined)
    this.printer.beginFile(isExcerpt ? {...header, isExcerpt} : header)
  }

  offer(row: Row, inLog: boolean): void {
    if (!this.filter.inRange(row)) return
    if (!this.filter.selects(row)) {
      if (row.spaceId === SystemSpace.truncate && inLog) this.noteTruncation(row)
    } else if (inLog && this.isRolledBack?.(row)) this.rolledBackRows++
    else if (!this.summary) this.printer.print(row)
    else {
      this.summary.add(row, inLog)
      this.summarizedRows++
    }
  }

  /** What `offer` would do with every row of a user's space that has this one's shape. */
  fateOf(row: Row): Fate | Template {
    if (!this.filter.selectsKind(row)) return Fate.Pass
    const looksAtEach = this.filter.options.key ?? this.isRolledBack ?? this.summary ?? this.limit < Infinity
    return (looksAtEach ? undefined : this.printer.templateOf(row)) ?? Fate.Ask
  }

  skimPrinter(): SkimPrinter | undefined {
    return this.printer.forSkimming()
  }

  flush(): void {
    this.printer.flush()
  }

  /** A remark on stderr, in its place among the rows. */
  remark(print: (message: string) => void, message: string): void {
    this.flush()
    print(message)
  }

  /** Explains what is not in the output, once all is read. Throws if a space that was asked for does not exist. */
  explainOmissions(): void {
    const {filter} = this
    if (this.chosenRows === 0 && filter.hiddenSystemRows > 0) {
      note(`the only matches are ${counted(filter.hiddenSystemRows, 'row')} of system spaces: --show-system shows them`)
    }
    if (this.rolledBackRows > 0) warn(`left out ${counted(this.rolledBackRows, 'row')} that the server rolled back`)
    if (filter.guessedKeyFields) {
      warn("the space's primary key is not in these files, so --key was compared with the first fields of each tuple")
    }
    const [unknown] = this.isFull ? [] : filter.unknownSpaceNames()
    if (unknown !== undefined) throw this.noSuchSpace(unknown)
  }

  /** For a run that waits for more rows, in which the space may yet be made. */
  warnOfUnknownSpaces(): void {
    for (const name of this.filter.unknownSpaceNames()) warn(`no space is named ${quoteName(name)} so far`)
  }

  private noSuchSpace(name: string): CtlError {
    const known = this.schema.allSpaces().flatMap((space) => (space.name.startsWith('_') ? [] : quoteName(space.name)))
    return new CtlError(`no space is named ${quoteName(name)} in these files`, [
      known.length > 0
        ? `give its id, or one of: ${known.slice(0, 20).join(', ')}`
        : 'give its id; names come from a snapshot in the same folder, or in another that you name too',
    ])
  }

  /** A truncation is a row of a system space, so the history of a space would otherwise hide it. */
  private noteTruncation(row: Row): void {
    const {types, replicas} = this.filter.options
    const key = row.key ?? row.tuple
    if (!key || row.type === RowType.delete || types || replicas) return
    const cursor = new Cursor(key)
    if (cursor.readArrayLength() === 0 || cursor.peekType() !== MpType.uint) return
    const spaceId = Number(cursor.readInteger())
    if (!this.filter.selectsSpace(spaceId) || ++this.truncations > MAX_TRUNCATION_NOTES) return
    const when = `LSN ${row.lsn}, ${formatLocalTime(row.timestamp)}`
    this.remark(
      note,
      `space ${spaceId} was truncated at ${when}: --space ${SystemSpace.truncate} shows every truncation`,
    )
  }
}
