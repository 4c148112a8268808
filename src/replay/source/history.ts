import {ChainReader} from '../../xlog/chain.js'
import {openLogFile} from '../../xlog/directory.js'
import type {LogReader} from '../../xlog/reader.js'
import type {Row} from '../../xlog/row.js'
import {TransactionAssembler} from '../../xlog/transactions.js'
import type {Vclock} from '../../xlog/vclock.js'
import type {SourceFile} from './files.js'
import {FIRST_SNAPSHOT_POSITION} from './position.js'

export interface HistoryFiles {
  snapshot?: SourceFile | undefined
  logs: SourceFile[]
  /** The position at which the snapshot stands. */
  after?: Vclock | undefined
  instanceUuid?: string | undefined
}

/** Reads a snapshot and its logs as whole transactions. Each row of the snapshot is one. */
export class History {
  /** The position of the last row of the latest transaction. */
  position = FIRST_SNAPSHOT_POSITION - 1
  readonly warnings: string[] = []
  private snapshot: LogReader | undefined
  private countedLog: LogReader | undefined
  private readonly chain: ChainReader
  private readonly assembler = new TransactionAssembler()

  constructor(private readonly plan: HistoryFiles) {
    this.snapshot = plan.snapshot && openLogFile(plan.snapshot)
    this.chain = new ChainReader(plan.logs, {
      after: plan.after,
      instanceUuid: plan.instanceUuid,
      onTornTail: (file, offset) =>
        this.warnings.push(`${file.path} ends in an unfinished write at byte ${offset}, which is left out`),
    })
  }

  get inSnapshot(): boolean {
    return this.position < 0
  }

  /** The file that the latest transaction is from. */
  get reader(): LogReader | undefined {
    return this.snapshot ?? this.chain.current
  }

  /** How much of the files has been read, from 0 to 1. */
  get shareRead(): number {
    const {snapshot, logs} = this.plan
    const files = snapshot ? [snapshot, ...logs] : logs
    const sizeOf = (some: typeof files) => some.reduce((sum, file) => sum + file.sizeBytes, 0)
    const current = files.findIndex((file) => file.path === this.reader?.name)
    return current < 0 ? 1 : (sizeOf(files.slice(0, current)) + this.reader!.offset) / sizeOf(files)
  }

  /** The rows are valid until the next call. Throws what ChainReader throws. */
  next(): Row[] | undefined {
    const tuple = this.snapshot?.next()
    if (tuple) {
      this.position++
      return [tuple]
    }
    this.closeSnapshot()
    for (let row = this.chain.next(); row; row = this.chain.next()) {
      const transaction = this.assembler.push(row)
      if (!transaction) continue
      this.advance(transaction.length)
      return transaction
    }
    const [unfinished] = this.assembler.drop()
    if (unfinished) {
      this.warnings.push(`the logs end inside the transaction of LSN ${unfinished.lsn}, which is left out`)
    }
    return undefined
  }

  close(): void {
    this.closeSnapshot()
    this.chain.close()
  }

  /** Within a log that has every row, counting them is much cheaper than summing the vclock. */
  private advance(rowCount: number): void {
    const log = this.chain.current!
    this.position =
      log === this.countedLog && !log.header.isExcerpt ? this.position + rowCount : this.chain.vclock.signature
    this.countedLog = log
  }

  private closeSnapshot(): void {
    this.snapshot?.close()
    this.snapshot = undefined
  }
}
