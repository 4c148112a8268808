import {Cursor} from '../msgpack/cursor.js'
import {MsgpackError} from '../msgpack/types.js'
import type {Writer} from '../msgpack/writer.js'
import {Key} from './constants.js'

/** Tarantool's own limit on one packet. */
const MAX_FRAME_BYTES = 2 ** 31

const LENGTH_PREFIX_BYTES = 5
/** A buffer costs some hundred bytes of its own, so pieces are joined up to this size. */
const MIN_PIECE_BYTES = 1024
const NO_BYTES = Buffer.alloc(0)

/** Starts a frame and returns the mark that `endFrame` needs. The header and the body go in between. */
export function beginFrame(out: Writer): number {
  return out.tagged32(0xce, 0).pos
}

export function endFrame(out: Writer, mark: number): void {
  out.bytes.writeUInt32BE(out.pos - mark, mark - LENGTH_PREFIX_BYTES + 1)
}

export function writeRequest(out: Writer, type: number, sync: number, body?: Uint8Array): void {
  const mark = beginFrame(out)
  out.mapLength(2).integer(Key.type).integer(type).integer(Key.sync).integer(sync)
  if (body) out.raw(body)
  endFrame(out, mark)
}

/** The encoded value under an integer key of a header or body map, or undefined. An absent body has no keys. */
export function findKey(map: Buffer, key: number): Buffer | undefined {
  const cursor = new Cursor(map)
  for (let left = cursor.atEnd ? 0 : cursor.readMapLength(); left > 0; left--) {
    if (cursor.readInteger() === key) return cursor.readRaw()
    cursor.skip()
  }
  return undefined
}

/**
 * Cuts a byte stream into frames. After `next()` returns true, the frame's header and body are `bytes` from `start` to
 * `end`. Those bytes are never overwritten, and memory grows with what has arrived, not with what a length promises.
 */
export class FrameReader {
  bytes: Buffer = NO_BYTES
  start = 0
  end = 0
  private waiting: Buffer[] = []
  private waitingBytes = 0
  private readonly cursor = new Cursor(this.bytes)

  constructor(private readonly maxFrameBytes = MAX_FRAME_BYTES) {}

  /** How much has arrived and is not yet handed out. */
  get bufferedBytes(): number {
    return this.bytes.length - this.end + this.waitingBytes
  }

  push(chunk: Buffer): void {
    const last = this.waiting.at(-1)
    if (last && last.length + chunk.length <= MIN_PIECE_BYTES) {
      // Not from the pool, of which each piece would keep a whole slab alive.
      const joined = Buffer.allocUnsafeSlow(last.length + chunk.length)
      chunk.copy(joined, last.copy(joined))
      this.waiting[this.waiting.length - 1] = joined
    } else this.waiting.push(chunk)
    this.waitingBytes += chunk.length
  }

  /** Lets go of the frames that were handed out, so that an idle stream does not keep a large one. */
  forgetRead(): void {
    if (this.end <= this.bytes.length / 2) return
    this.bytes = this.end === this.bytes.length ? NO_BYTES : Buffer.from(this.bytes.subarray(this.end))
    this.start = this.end = 0
    this.cursor.reset(this.bytes)
  }

  /** Steps to the next whole frame. Throws MsgpackError if its length is malformed or past the limit. */
  next(): boolean {
    if (!this.gather(1)) return false
    const tag = this.bytes[this.end]!
    if (tag >= 0x80 && (tag < 0xcc || tag > 0xcf)) throw new MsgpackError('packet length', 0)
    const prefixBytes = tag < 0x80 ? 1 : 1 + (1 << (tag - 0xcc))
    if (!this.gather(prefixBytes)) return false
    const length = this.cursor.reset(this.bytes, this.end).readInteger()
    if (length > this.maxFrameBytes) throw new MsgpackError(`too big packet size in the header: ${length}`, 0)
    if (!this.gather(prefixBytes + Number(length))) return false
    this.start = this.end + prefixBytes
    this.end = this.start + Number(length)
    return true
  }

  /** Makes `size` unread bytes contiguous, if they have arrived. */
  private gather(size: number): boolean {
    const unread = this.bytes.length - this.end
    if (unread >= size) return true
    if (unread + this.waitingBytes < size) return false
    const parts = unread > 0 ? [this.bytes.subarray(this.end), ...this.waiting] : this.waiting
    this.bytes = parts.length === 1 ? parts[0]! : Buffer.concat(parts)
    this.start = this.end = this.waitingBytes = 0
    this.waiting = []
    return true
  }
}
