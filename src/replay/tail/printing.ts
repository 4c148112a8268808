import {nearestName} from '../../errors/nearest-name.js'
import {CtlError, UsageError} from '../../errors/ctl-error.js'
import {RowFilter, type FilterOptions} from '../../history/filter/row-filter.js'
import {LastRows} from '../../history/lineage.js'
import {Schema} from '../../history/schema/schema.js'
import {Printer, usesNames} from '../../print/printer.js'
import type {FormatOptions} from '../../print/rows/row-format.js'
import {StdoutSink} from '../../print/stdout-sink.js'
import {warn} from '../../terminal/output.js'
import type {Row} from '../../xlog/row/row.js'
import type {Vclock} from '../../xlog/vclock.js'
import {loadMasterSpaces} from './master-spaces.js'
import type {Holdings, Replica} from './replica.js'
import {rowsAreGone, type Follower, type Resumption} from './subscription.js'

/** The master's present, or as far back as a lower bound asks. */
function startingPoint({from, to, since, until, replicas}: FilterOptions, {oldest, current}: Holdings): Vclock {
  const start = current.clone()
  const chosen = current.entries().filter(([replicaId]) => replicas?.includes(replicaId) ?? true)
  if (from === undefined && since === undefined) {
    const isOver =
      (until ?? Infinity) < Date.now() / 1000 ||
      (chosen.length > 0 && chosen.every(([, lsn]) => lsn >= (to ?? Infinity)))
    if (isOver) {
      throw new UsageError('the server is past that bound already, and tail starts at the present', [
        'add --from or --since',
      ])
    }
    return start
  }
  for (const [replicaId, lsn] of chosen) start.set(replicaId, from ? Math.min(lsn, from - 1) : oldest.get(replicaId))
  const missing = start.rangesUpTo(oldest)
  if (missing.length > 0) throw rowsAreGone(missing)
  return start
}

/** Prints the rows that pass the filter, as `cat` does. */
export class PrintingFollower implements Follower {
  private readonly filter: RowFilter
  /** Where the master was at the first connection. */
  private present: Vclock | undefined
  private position: Resumption | undefined
  private rowsLeft: number
  /** Set until the first row shows whether the master's logs go back as far as `--since`. */
  private uncheckedSince: number | undefined

  static async create(filter: FilterOptions, format: FormatOptions): Promise<PrintingFollower> {
    const schema = new Schema()
    return new PrintingFollower(filter, format, schema, await Printer.create(format, schema, new StdoutSink()))
  }

  private constructor(
    options: FilterOptions,
    private readonly format: FormatOptions,
    private readonly schema: Schema,
    private readonly printer: Printer,
  ) {
    this.filter = new RowFilter(options, schema)
    this.rowsLeft = options.limit ?? Infinity
  }

  async connected(replica: Replica, holdings: Holdings): Promise<Resumption> {
    if (this.position) return this.position
    const {from, since} = this.filter.options
    const start = startingPoint(this.filter.options, holdings)
    if (this.filter.needsSchema || usesNames(this.format)) await loadMasterSpaces(this.schema, replica.client)
    // The names of today need not be those of earlier rows.
    if (!start.equals(holdings.current)) this.schema.doubt()
    if (!from && holdings.oldest.signature > 0) this.uncheckedSince = since
    this.present = holdings.current
    if (start.covers(this.present)) this.requireKnownSpaces()
    const {instanceUuid} = replica.client.greeting
    this.printer.beginFile({kind: 'XLOG', format: '0.13', instanceUuid, vclock: start.clone(), isExcerpt: true})
    return (this.position = {vclock: start, lastRows: new LastRows()})
  }

  show(transaction: readonly Row[]): boolean {
    if (transaction[0]!.timestamp > (this.uncheckedSince ?? Infinity)) {
      warn(`the server's oldest log starts after --since, at LSN ${transaction[0]!.lsn}`)
    }
    this.uncheckedSince = undefined
    for (const row of transaction) {
      this.schema.apply(row)
      if (this.rowsLeft === 0 || !this.filter.matches(row)) continue
      this.printer.print(row)
      this.rowsLeft--
    }
    return this.rowsLeft === 0
  }

  flush(): void {
    this.printer.flush()
    // Until then, a name may turn out to be that of a space which has since been dropped or renamed.
    if (this.present && this.position?.vclock.covers(this.present.withoutLocal())) this.requireKnownSpaces()
  }

  /** Throws if `--space` has a name that neither the server nor any row so far has given to a space. */
  requireKnownSpaces(): void {
    const [unknown] = this.present ? this.filter.unknownSpaceNames() : []
    if (unknown === undefined) return
    const nearest = nearestName(unknown, [...this.schema.namesSeen])
    throw new CtlError(`no space is named ${JSON.stringify(unknown)} on the server`, [
      nearest === undefined ? 'check the name; to wait for a new space, give its id' : `did you mean "${nearest}"?`,
    ])
  }

  close(): void {
    this.printer.finish()
  }
}
