import {UsageError} from '../../errors/ctl-error.js'
import {endMarker, LEGACY_HEADER_BYTES, MARKER_BYTES} from '../../xlog/block/framing.js'
import {BlockWriter, FULL_BLOCK_BYTES} from '../../xlog/block/writer.js'
import {encodeFileHeader, type FileHeader} from '../../xlog/file/header.js'
import {LegacyRequest} from '../../xlog/row/legacy.js'
import {writeRowHeader, type LegacyDetails, type Row} from '../../xlog/row/row.js'
import type {TextBuffer} from '../text/text-buffer.js'
import type {FormatOptions, RowFormat} from './row-format.js'

/** In a 0.11 snapshot row: after the tag, the cookie and the space come the field count and the size. */
const FIELD_COUNT_AT = LEGACY_HEADER_BYTES + 14
const FIELDS_AT = FIELD_COUNT_AT + 8

/** Rows as log blocks, a transaction to a block; with `header`, a whole log file. */
export class RawFormat implements RowFormat {
  private readonly blocks = new BlockWriter({compress: false})
  private file: FileHeader | undefined
  /** The latest row, if its transaction has not ended. */
  private unfinished: Row | undefined

  constructor(
    private readonly out: TextBuffer,
    private readonly options: FormatOptions,
  ) {}

  beginFile(header: FileHeader): void {
    if (!this.options.header) return
    if (!this.file) this.out.raw(encodeFileHeader((this.file = header)))
    const {kind, format} = this.file
    if (header.kind === kind && (header.format === '0.11') === (format === '0.11')) return
    throw new UsageError(`one file cannot hold both ${kind} ${format} and ${header.kind} ${header.format} rows`, [
      'with --header, name files of one kind',
    ])
  }

  write(row: Row): void {
    if (row.legacy) return this.writeLegacy(row.legacy)
    const {unfinished} = this
    if (unfinished?.tsn === row.tsn && (row.tsn !== row.lsn || !row.isCommit)) this.blocks.add(unfinished)
    else this.endCutTransaction()
    this.unfinished = row.isCommit ? undefined : row.clone()
    if (!row.isCommit) return
    this.blocks.add(row)
    const fillsBlocks = this.file?.kind === 'SNAP' && this.file.format === '0.13'
    if (!fillsBlocks || this.blocks.openBytes >= FULL_BLOCK_BYTES) this.out.raw(this.blocks.take())
  }

  finish(): void {
    this.endCutTransaction()
    this.out.raw(this.blocks.take())
    if (this.file) this.out.raw(endMarker(this.file.format))
  }

  /** When a filter leaves out the last row of a transaction, the last chosen one must end it, or readers drop it. */
  private endCutTransaction(): void {
    const row = this.unfinished
    if (!row) return
    row.isCommit = true
    const writer = this.blocks.rows()
    writeRowHeader(writer, row)
    writer.raw(row.body)
    this.out.raw(this.blocks.take())
  }

  /** Without a header, the layout is that of the old client's raw output. */
  private writeLegacy({stored, requestType}: LegacyDetails): void {
    if (this.options.header) this.out.raw(stored)
    else if (requestType !== LegacyRequest.snapshot) this.out.raw(stored, MARKER_BYTES)
    else {
      this.out.raw(stored, LEGACY_HEADER_BYTES, FIELDS_AT)
      this.out.raw(stored, FIELD_COUNT_AT, FIELD_COUNT_AT + 4).raw(stored, FIELDS_AT)
    }
  }
}
