import {MsgpackError} from '../../msgpack/types.js'
import {framingOf, LEGACY_HEADER_BYTES} from '../block/framing.js'
import {BlockReader, type Ending} from '../block/reader.js'
import {Unpacker, ZstdError} from '../block/zstd.js'
import {fileSource, type ByteSource} from '../bytes/byte-source.js'
import {gunzipIfPacked} from '../bytes/gzip-source.js'
import {Window} from '../bytes/window.js'
import {DamagedLogError} from '../errors.js'
import {decodeLegacyRow} from '../row/legacy.js'
import {Row} from '../row/row.js'
import type {Skimmer} from '../skim/skimmer.js'
import {decodeFileHeader, MAX_FILE_HEADER_BYTES, type FileHeader} from './header.js'

function readHeader(window: Window, name: string): FileHeader {
  const head = () => window.bytes.subarray(0, window.end)
  while (window.end < MAX_FILE_HEADER_BYTES && !head().includes('\n\n') && window.fill(window.end + 1));
  if (window.failure !== undefined && !head().includes('\n\n')) throw new DamagedLogError(window.failure, name, 0)
  const {header, sizeBytes} = decodeFileHeader(head(), name)
  window.pos = sizeBytes
  return header
}

/** Reads the rows of a log file of any kind and format version, checking every checksum. */
export class LogReader {
  readonly header: FileHeader
  /** Set once `next` has returned undefined. Only a log may end other than `closed`. */
  ending: Ending | undefined = undefined

  private readonly window: Window
  private readonly blocks: BlockReader
  private readonly row = new Row()
  private readonly unpacker = new Unpacker()
  /** The rows of the current block that are still to come. */
  private rows: Buffer = Buffer.alloc(0)
  private rowsPos = 0
  private rowsEnd = 0
  /** -1 before the first row. */
  private lastLsn = -1
  private afterDamage = false

  /**
   * Reads the header; throws DamagedLogError or UnknownFormatError. `name` stands for the file in messages.
   * With `assumedHeader` the file's own is not read, and counts as damage before the first block.
   */
  constructor(
    source: ByteSource,
    readonly name: string,
    assumedHeader?: FileHeader,
  ) {
    this.window = new Window(source)
    this.header = assumedHeader ?? readHeader(this.window, name)
    this.blocks = new BlockReader(this.window, framingOf(this.header.format))
  }

  /** Opens a file, which may be gzipped. The caller closes the reader. */
  static open(path: string): LogReader {
    return LogReader.from(fileSource(path), path)
  }

  /** Reads a source that may be gzipped, and closes it if its header cannot be read. */
  static from(source: ByteSource, name: string, assumedHeader?: FileHeader): LogReader {
    try {
      return new LogReader(gunzipIfPacked(source), name, assumedHeader)
    } catch (error) {
      source.close()
      throw error
    }
  }

  /** Where the block of the latest row starts; at the end, where the whole blocks stop. */
  get blockOffset(): number {
    return this.blocks.offset
  }

  /** How far the file has been consumed; after damage, where the next good block starts. */
  get offset(): number {
    return this.window.offset
  }

  /** Whether the latest row was the last of its block. */
  get atBlockEnd(): boolean {
    return this.rowsPos >= this.rowsEnd
  }

  get hasRows(): boolean {
    return this.lastLsn >= 0
  }

  /**
   * The next row, valid until the next call; undefined at the end of the file. Throws DamagedLogError, after which
   * a further call goes on from the next good block.
   */
  next(): Row | undefined {
    const {row} = this
    try {
      if (this.rowsPos >= this.rowsEnd && !this.loadBlock()) return undefined
      if (this.header.format === '0.11') this.decodeLegacy()
      else this.rowsPos = row.decode(this.rows, this.rowsPos, this.rowsEnd).end
    } catch (error) {
      throw this.explain(error)
    }
    this.lastLsn = row.lsn
    return row
  }

  /**
   * Right after `next` has given a row, lets the skimmer take a run of those after it, which are of the same replica
   * and have the next LSNs. Returns the last of them, as `next` would have, or undefined if it took none.
   */
  skim(skimmer: Skimmer): Row | undefined {
    const {row, window, blocks} = this
    const end = blocks.compressed ? this.rowsEnd : window.end
    if (row.legacy || row.end === end || !skimmer.run(this.rows, row, this.rowsEnd, end)) return undefined
    if (skimmer.blockStart >= 0) {
      window.pos = skimmer.blockStart
      blocks.offset = window.offset
      window.pos = this.rowsEnd = skimmer.blockEnd
    }
    this.rowsPos = skimmer.lastRowStart
    return this.next()
  }

  /** As `next`, but it goes on past damage, telling `onDamage`. */
  nextIntact(onDamage?: (damage: DamagedLogError) => void): Row | undefined {
    for (;;) {
      try {
        return this.next()
      } catch (error) {
        if (!(error instanceof DamagedLogError)) throw error
        onDamage?.(error)
      }
    }
  }

  /** Damage that the caller found in the latest block, or at the end of the file. */
  damageHere(reason: string): DamagedLogError {
    return new DamagedLogError(reason, this.name, this.blocks.offset, this.hasRows ? this.lastLsn : undefined)
  }

  /** Lets `next` try again on a file that may have grown since it ended. A restarted server reopens even a closed one. */
  resume(): void {
    if (this.ending === undefined || !this.window.source.seekable) return
    // A server takes a failed write back, so the unfinished tail is read anew.
    this.window.seek(this.blocks.offset)
    this.ending = undefined
  }

  close(): void {
    this.window.source.close()
  }

  private loadBlock(): boolean {
    if (this.ending !== undefined) return false
    const {blocks, window} = this
    const step = blocks.next()
    if (step === 'damaged') throw this.damaged(blocks.damage)
    if (step !== 'block') return this.finish(step)
    this.afterDamage = false
    const start = window.pos - blocks.sizeBytes
    if (blocks.compressed) {
      const rows = this.unpacker.unpack(window.bytes.subarray(start, window.pos))
      this.setRows(rows, 0, rows.length)
    } else this.setRows(window.bytes, start, window.pos)
    return true
  }

  private setRows(bytes: Buffer, start: number, end: number): void {
    this.rows = bytes
    this.rowsPos = start
    this.rowsEnd = end
  }

  private decodeLegacy(): void {
    const stored = this.rows.subarray(this.rowsPos - LEGACY_HEADER_BYTES, this.rowsEnd)
    this.rowsPos = this.rowsEnd
    decodeLegacyRow(stored, this.row)
  }

  private finish(ending: Ending): false {
    this.ending = ending
    const growsInPlace = this.header.kind === 'XLOG' || this.header.kind === 'VYLOG'
    if (ending === 'closed' || growsInPlace || this.afterDamage) return false
    throw this.damaged('the file is cut short: it has no end marker')
  }

  private explain(error: unknown): unknown {
    this.rowsPos = this.rowsEnd
    if (error instanceof MsgpackError) return this.damaged(`a row is malformed: ${error.message}`)
    return error instanceof ZstdError ? this.damaged(`a block cannot be unpacked: ${error.message}`) : error
  }

  private damaged(reason: string): DamagedLogError {
    this.afterDamage = true
    return this.damageHere(reason)
  }
}
