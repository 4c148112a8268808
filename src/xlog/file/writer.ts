import {explainSystemError} from '../../errors/system-error.js'
import {endMarker} from '../block/framing.js'
import {BlockWriter, FULL_BLOCK_BYTES} from '../block/writer.js'
import type {Row} from '../row/row.js'
import {Draft} from './draft.js'
import type {FileHeader} from './header.js'

/** Writes rows into a log file. It gets its name when it is finished, or earlier by `publish`. */
export class LogFileWriter {
  private readonly blocks: BlockWriter
  private readonly draft: Draft
  private isPublished = false
  private syncedBytes = 0
  private hasFailed = false

  constructor(
    private readonly path: string,
    readonly header: FileHeader,
    {compress = true} = {},
  ) {
    this.blocks = new BlockWriter({compress: compress && header.format === '0.13'})
    this.draft = this.naming(() => new Draft(path, header))
  }

  get sizeBytes(): number {
    return this.draft.sizeBytes
  }

  /** Appends a row byte for byte. A block ends only where a transaction does. */
  add(row: Row): void {
    if (row.legacy) return this.write(row.legacy.stored)
    this.blocks.add(row)
    if (this.header.format === '0.12') this.blocks.endBlock()
    if (row.isCommit && this.blocks.pendingBytes >= FULL_BLOCK_BYTES) this.flush()
  }

  /** Call it between transactions. */
  flush(): void {
    this.write(this.blocks.take())
  }

  /** Lets an xlog grow under its final name, as a server's does. Wherever it is cut, it is a valid log. */
  publish(): void {
    this.naming(() => this.draft.publish())
    this.isPublished = true
  }

  sync(): void {
    if (this.syncedBytes < this.sizeBytes) this.naming(() => this.draft.file.syncNow())
    this.syncedBytes = this.sizeBytes
  }

  /** On return the file is whole, named and durable. */
  finish(): void {
    // After a write that failed half-way, more bytes would turn a torn tail into damage.
    if (!this.hasFailed) this.write(Buffer.concat([this.blocks.take(), endMarker(this.header.format)]))
    if (this.isPublished) this.sync()
    else this.publish()
    this.discard()
  }

  /** Closes the file, and removes it unless it has its name. */
  discard(): void {
    this.draft.discard()
  }

  private write(bytes: Buffer): void {
    this.naming(() => this.draft.append(bytes))
  }

  private naming<T>(action: () => T): T {
    try {
      return action()
    } catch (error) {
      this.hasFailed = true
      throw explainSystemError(error, `write ${this.path}`) ?? error
    }
  }
}
