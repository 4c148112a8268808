import {crc32c} from '../block/crc32c.js'
import {BrokenSourceError, type ByteSource} from './byte-source.js'

const READ_BYTES = 256 * 1024

/** The part of a source that is in memory: `bytes` from `pos` to `end` are read and not yet consumed. */
export class Window {
  bytes = Buffer.allocUnsafe(READ_BYTES)
  pos = 0
  end = 0
  /** Why the source ended early, if it did. */
  failure: string | undefined = undefined
  /** The offset in the source of `bytes[0]`. */
  private base = 0

  constructor(readonly source: ByteSource) {}

  /** The offset in the source of the next byte. */
  get offset(): number {
    return this.base + this.pos
  }

  get available(): number {
    return this.end - this.pos
  }

  /** Tries to have `size` bytes available. It may move them, and replace `bytes`. */
  fill(size: number): boolean {
    while (this.end - this.pos < size) {
      if (this.end === this.bytes.length) this.makeRoom(size)
      const count = this.read(this.bytes, this.end, this.base + this.end)
      if (count === 0) return false
      this.end += count
    }
    return true
  }

  /** Goes to `offset` of a seekable source, forgetting what was read ahead. */
  seek(offset: number): void {
    this.base = offset
    this.pos = this.end = 0
  }

  /** The checksum of a part of a seekable source, which is not kept; undefined if the source ends before it does. */
  checksumAt(offset: number, size: number): number | undefined {
    const scratch = Buffer.allocUnsafe(READ_BYTES)
    if (this.read(scratch, READ_BYTES - 1, offset + size - 1) === 0) return undefined
    let checksum = 0
    for (let done = 0; done < size;) {
      const count = Math.min(this.read(scratch, 0, offset + done), size - done)
      if (count === 0) return undefined
      checksum = crc32c(scratch, 0, count, checksum)
      done += count
    }
    return checksum
  }

  private read(target: Buffer, at: number, offset: number): number {
    try {
      return this.source.read(target, at, Math.min(target.length - at, READ_BYTES), offset)
    } catch (error) {
      if (!(error instanceof BrokenSourceError)) throw error
      this.failure = error.message
      return 0
    }
  }

  /** Grows only as fast as bytes really arrive, whatever size a damaged length asks for. */
  private makeRoom(size: number): void {
    const {bytes, pos, end} = this
    if (pos === 0) this.bytes = Buffer.allocUnsafe(Math.min(bytes.length * 4, size + READ_BYTES))
    bytes.copy(this.bytes, 0, pos, end)
    this.base += pos
    this.pos = 0
    this.end = end - pos
  }
}
