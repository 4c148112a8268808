import {Writer} from '../../msgpack/writer.js'
import type {Row} from '../row/row.js'
import {crc32c} from './crc32c.js'
import {BLOCK_HEADER_BYTES, PLAIN_MARKER, ZSTD_MARKER} from './framing.js'
import {compress} from './zstd.js'

/** Tarantool closes a snapshot's block on reaching this size. */
export const FULL_BLOCK_BYTES = 128 * 1024

/** Tarantool packs a payload of this size or more. */
const MIN_COMPRESSED_BYTES = 2048 - BLOCK_HEADER_BYTES

/** Turns rows into the bytes of log blocks; where they go is up to the caller. Keep a transaction in one block. */
export class BlockWriter {
  private readonly out = new Writer(64 * 1024)
  /** Where the open block's header will go; -1 if no block is open. */
  private blockStart = -1

  constructor(private readonly options: {compress: boolean}) {}

  /** The payload size of the open block. */
  get openBytes(): number {
    return this.blockStart < 0 ? 0 : this.out.pos - this.blockStart - BLOCK_HEADER_BYTES
  }

  /** The size of all that `take` would return, before the open block is packed. */
  get pendingBytes(): number {
    return this.out.pos
  }

  /** Opens a block if none is open, and returns the writer to append one or more encoded rows to. */
  rows(): Writer {
    const {out} = this
    if (this.blockStart < 0) {
      this.blockStart = out.pos
      out.reserve(BLOCK_HEADER_BYTES)
      out.pos += BLOCK_HEADER_BYTES
    }
    return out
  }

  /** Appends a row byte for byte. */
  add(row: Row): void {
    this.rows().raw(row.bytes, row.start, row.end)
  }

  /** Forgets the rows of the open block. */
  dropBlock(): void {
    if (this.blockStart >= 0) this.out.pos = this.blockStart
    this.blockStart = -1
  }

  /** Closes the open block, if there is one. */
  endBlock(): void {
    if (this.openBytes === 0) return this.dropBlock()
    const {out, blockStart} = this
    const start = blockStart + BLOCK_HEADER_BYTES
    const compressed = this.options.compress && this.openBytes >= MIN_COMPRESSED_BYTES
    if (compressed) {
      const frame = compress(out.bytes.subarray(start, out.pos))
      out.pos = start
      out.raw(frame)
    }
    const end = out.pos
    out.pos = out.bytes.writeInt32BE(compressed ? ZSTD_MARKER : PLAIN_MARKER, blockStart)
    out.integer(end - start).byte(0)
    out.tagged32(0xce, crc32c(out.bytes, start, end))
    out.stringLength(start - out.pos - 1)
    while (out.pos < start) out.byte(0)
    out.pos = end
    this.blockStart = -1
  }

  /** Closes the open block and hands over all blocks so far. The bytes are valid until the next row is added. */
  take(): Buffer {
    this.endBlock()
    const blocks = this.out.view()
    this.out.reset()
    return blocks
  }
}
