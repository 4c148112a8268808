import type {History} from '../../history/plan.js'
import {stopAtProblem} from '../../history/problem.js'
import {sha256Of, type ChainRecord} from '../../history/repository/record.js'
import {RowReader} from '../../history/row-reader.js'
import type {FileScan} from '../../history/file-scan.js'
import {endMarker} from '../../xlog/block/framing.js'
import {BlockWriter, FULL_BLOCK_BYTES} from '../../xlog/block/writer.js'
import type {ByteSource} from '../../xlog/bytes/byte-source.js'
import {encodeFileHeader, type FileHeader} from '../../xlog/file/header.js'
import type {LogFile} from '../../xlog/file/log-file.js'
import type {Row} from '../../xlog/row/row.js'
import {isSynchro} from '../../xlog/row/types.js'
import {Vclock} from '../../xlog/vclock.js'

const PIECE_BYTES = 16 * 2 ** 20

/** Whole transactions of one of a server's xlogs, as an xlog of their own. */
export interface Piece {
  start: Vclock
  end: ChainRecord['end']
  hasVerdicts: boolean
  bytes: Buffer
}

/** The block of a server's xlog that has the last row that was read, so that the next reading need not start before. */
export interface Bookmark {
  path: string
  offset: number
  /** With the position before that block. */
  header: FileHeader
}

export const rowSha256 = (row: Row) => sha256Of(row.bytes.subarray(row.start, row.end))

/** An xlog as if it began at a bookmark. */
export function fromBookmark(file: LogFile, {offset, header}: Bookmark): LogFile {
  const head = encodeFileHeader(header)
  const open = (): ByteSource => {
    const source = file.open()
    const read: ByteSource['read'] = (target, at, length, position) =>
      position < head.length
        ? head.copy(target, at, position, position + length)
        : source.read(target, at, length, position - head.length + offset)
    return {seekable: true, read, close: () => source.close()}
  }
  // The next xlog names where this one really starts, which is compared only within a folder.
  return {...file, folder: `${file.folder} (from a bookmark)`, open}
}

/** Reads a server's xlogs, verifying them, and cuts their rows into pieces. */
export class PieceReader {
  private readonly rows: RowReader
  private readonly beforeBlock = new Vclock()
  private readonly position: Vclock
  private block: {scan: FileScan; offset: number} | undefined

  /** With a bookmark, the first xlog is one `fromBookmark`. */
  constructor(
    history: History & {start: Vclock},
    private readonly resumedAt?: Bookmark,
  ) {
    this.rows = new RowReader(history, stopAtProblem)
    this.position = history.start.clone()
  }

  get vclock(): Vclock {
    return this.position
  }

  get shareRead(): number {
    return this.rows.shareRead
  }

  get bookmark(): Bookmark | undefined {
    if (!this.block) return undefined
    const {scan, offset} = this.block
    const resumed = scan === this.rows.scans[0] ? this.resumedAt : undefined
    const shift = resumed ? resumed.offset - encodeFileHeader(resumed.header).length : 0
    const header = {...scan.header!, vclock: this.beforeBlock.clone(), prevVclock: undefined}
    return {path: scan.file.path, offset: offset + shift, header}
  }

  /** Reads up to a position, and returns the row that leads there; undefined if the xlogs do not pass through it. */
  skipTo(vclock: Vclock): Row | undefined {
    let row
    for (let left = vclock.signature - this.position.signature; left > 0 && (row = this.next());) {
      left = vclock.signature - this.position.signature
    }
    return this.position.equals(vclock) ? row : undefined
  }

  /** A piece ends where the server's xlog does, and so at each of its snapshots. */
  *pieces(): Generator<Piece> {
    let start = this.position.clone()
    for (let row = this.next(); row;) {
      const {scan} = this.block!
      const {format, version, instanceUuid} = scan.header!
      const parts = [encodeFileHeader({kind: 'XLOG', format, version, instanceUuid, vclock: start})]
      const blocks = new BlockWriter({compress: format === '0.13'})
      const end = start.clone()
      let [sizeBytes, hasVerdicts, time, isFull] = [0, false, 0, false]
      let last: Buffer = Buffer.alloc(0)
      let lastBytes = 0
      for (; row && !isFull && this.block!.scan === scan; row = this.next()) {
        blocks.add(row)
        end.set(row.replicaId, row.lsn)
        hasVerdicts ||= isSynchro(row.type)
        if (format === '0.12') blocks.endBlock()
        if (!row.isCommit) continue
        // A row's bytes are gone by the time that it proves to be the last.
        if (row.end - row.start > last.length) last = Buffer.allocUnsafe(2 * (row.end - row.start))
        lastBytes = row.bytes.copy(last, 0, row.start, row.end)
        time = row.timestamp
        if (blocks.pendingBytes < FULL_BLOCK_BYTES) continue
        parts.push(Buffer.from(blocks.take()))
        isFull = (sizeBytes += parts.at(-1)!.length) >= PIECE_BYTES
      }
      const bytes = Buffer.concat([...parts, blocks.take(), endMarker(format)])
      const place = {vclock: end.toJSON(), time, rowSha256: sha256Of(last.subarray(0, lastBytes))}
      yield {start, end: place, hasVerdicts, bytes}
      start = end
    }
  }

  close(): void {
    this.rows.close()
  }

  private next(): Row | undefined {
    const row = this.rows.next()
    if (!row) return undefined
    const scan = this.rows.current!
    if (scan !== this.block?.scan || scan.offset !== this.block.offset) {
      this.block = {scan, offset: scan.offset}
      this.beforeBlock.merge(this.position)
    }
    this.position.set(row.replicaId, row.lsn)
    return row
  }
}
