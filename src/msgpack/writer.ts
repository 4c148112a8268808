import type {Integer} from './types.js'

/** Below this size a loop copies faster than a call into the runtime. */
const SHORT_COPY_BYTES = 48

/** The most that a Buffer holds on every Node. */
const MAX_BYTES = 2 ** 32

/** Input or output that is past a stated limit. */
export class LimitError extends Error {
  override name = 'LimitError'
}

/** A growing buffer that writes MessagePack in its shortest form, as Tarantool does. */
export class Writer {
  bytes: Buffer
  pos = 0
  private wide: DataView | undefined = undefined

  /** Writing past `limitBytes` throws LimitError. */
  constructor(
    capacity = 256,
    private readonly limitBytes = MAX_BYTES,
  ) {
    this.bytes = Buffer.allocUnsafe(capacity)
  }

  /** Makes room for `size` more bytes. It may replace `bytes`. */
  reserve(size: number): void {
    if (this.pos + size > this.bytes.length) this.grow(this.pos + size)
  }

  private grow(neededBytes: number): void {
    const {limitBytes} = this
    if (neededBytes > limitBytes) {
      throw new LimitError(`the result is larger than the limit of ${limitBytes / 2 ** 20} MiB`)
    }
    const larger = Buffer.allocUnsafe(Math.min(Math.max(this.bytes.length * 2, neededBytes), limitBytes))
    this.bytes.copy(larger, 0, 0, this.pos)
    this.bytes = larger
    this.wide = undefined
  }

  /** For writing several of `bytes` in one step, after `reserve`. */
  get dataView(): DataView {
    return (this.wide ??= new DataView(this.bytes.buffer, this.bytes.byteOffset, this.bytes.length))
  }

  /** What was written, valid until the writer is reset. */
  view(): Buffer {
    return this.bytes.subarray(0, this.pos)
  }

  /** A copy of what was written; the writer starts anew. */
  take(): Buffer {
    const copy = Buffer.from(this.view())
    this.pos = 0
    return copy
  }

  reset(): this {
    this.pos = 0
    return this
  }

  byte(value: number): this {
    this.reserve(1)
    this.bytes[this.pos++] = value
    return this
  }

  /** Appends bytes as they are. */
  raw(source: Uint8Array, start = 0, end = source.length): this {
    const size = end - start
    this.reserve(size)
    const {bytes} = this
    if (size <= SHORT_COPY_BYTES) for (let from = start, to = this.pos; from < end;) bytes[to++] = source[from++]!
    else bytes.set(new Uint8Array(source.buffer, source.byteOffset + start, size), this.pos)
    this.pos += size
    return this
  }

  /** Appends text in which each character stands for one byte. */
  latin1(text: string): this {
    this.reserve(text.length)
    const {bytes, pos} = this
    if (text.length > SHORT_COPY_BYTES) bytes.write(text, pos, text.length, 'latin1')
    else for (let at = 0; at < text.length; at++) bytes[pos + at] = text.charCodeAt(at)
    this.pos += text.length
    return this
  }

  nil(): this {
    return this.byte(0xc0)
  }

  boolean(value: boolean): this {
    return this.byte(value ? 0xc3 : 0xc2)
  }

  /** Throws RangeError outside -2^63 to 2^64 - 1. */
  integer(value: Integer): this {
    if (typeof value === 'bigint' || value > 0xffffffff || value < -0x80000000) return this.wideInteger(value)
    if (value >= 0) {
      if (value < 0x80) return this.byte(value)
      if (value < 0x100) return this.tagged8(0xcc, value)
      return value < 0x10000 ? this.tagged16(0xcd, value) : this.tagged32(0xce, value)
    }
    if (value >= -0x20) return this.byte(value & 0xff)
    if (value >= -0x80) return this.tagged8(0xd0, value)
    return value >= -0x8000 ? this.tagged16(0xd1, value) : this.tagged32(0xd2, value)
  }

  float(value: number): this {
    this.byte(0xca).reserve(4)
    this.pos = this.bytes.writeFloatBE(value, this.pos)
    return this
  }

  double(value: number): this {
    this.byte(0xcb).reserve(8)
    this.pos = this.bytes.writeDoubleBE(value, this.pos)
    return this
  }

  arrayLength(length: number): this {
    if (length < 16) return this.byte(0x90 | length)
    return length < 0x10000 ? this.tagged16(0xdc, length) : this.tagged32(0xdd, length)
  }

  mapLength(length: number): this {
    if (length < 16) return this.byte(0x80 | length)
    return length < 0x10000 ? this.tagged16(0xde, length) : this.tagged32(0xdf, length)
  }

  stringLength(length: number): this {
    if (length < 32) return this.byte(0xa0 | length)
    return this.sized(0xd9, length)
  }

  string(value: string | Uint8Array): this {
    if (typeof value !== 'string') return this.stringLength(value.length).raw(value)
    const length = Buffer.byteLength(value)
    this.stringLength(length).reserve(length)
    this.pos += this.bytes.write(value, this.pos)
    return this
  }

  binary(value: Uint8Array): this {
    return this.sized(0xc4, value.length).raw(value)
  }

  extension(type: number, payload: Uint8Array): this {
    const fixed = [1, 2, 4, 8, 16].indexOf(payload.length)
    if (fixed >= 0) this.byte(0xd4 + fixed)
    else this.sized(0xc7, payload.length)
    return this.byte(type).raw(payload)
  }

  /** A tag byte and a 32-bit value; with 0xce, an integer of fixed width that can be filled in later. */
  tagged32(tag: number, value: number): this {
    this.reserve(5)
    const {bytes, pos} = this
    bytes[pos] = tag
    bytes[pos + 1] = value >>> 24
    bytes[pos + 2] = value >>> 16
    bytes[pos + 3] = value >>> 8
    bytes[pos + 4] = value
    this.pos = pos + 5
    return this
  }

  private wideInteger(value: Integer): this {
    if (value <= 0xffffffff && value >= -0x80000000) return this.integer(Number(value))
    this.byte(value < 0 ? 0xd3 : 0xcf).reserve(8)
    const wide = BigInt(value)
    this.pos = value < 0 ? this.bytes.writeBigInt64BE(wide, this.pos) : this.bytes.writeBigUInt64BE(wide, this.pos)
    return this
  }

  /** A length under one of three consecutive tags: 8, 16 and 32 bits wide. */
  private sized(firstTag: number, length: number): this {
    if (length < 0x100) return this.tagged8(firstTag, length)
    return length < 0x10000 ? this.tagged16(firstTag + 1, length) : this.tagged32(firstTag + 2, length)
  }

  private tagged8(tag: number, value: number): this {
    return this.byte(tag).byte(value)
  }

  private tagged16(tag: number, value: number): this {
    return this.tagged8(tag, value >> 8).byte(value)
  }
}
