import {skipValues} from './skip.js'
import {MpType, MsgpackError, normalizeInteger, typeOfByte, type Integer} from './types.js'

/**
 * Reads MessagePack in place. Every read checks the type and the bounds, and throws MsgpackError.
 * Returned buffers are views of the source, not copies.
 */
export class Cursor {
  constructor(
    public bytes: Buffer,
    public pos = 0,
    public end = bytes.length,
  ) {}

  /** Points the cursor elsewhere, so that a hot loop needs only one. */
  reset(bytes: Buffer, pos = 0, end = bytes.length): this {
    this.bytes = bytes
    this.pos = pos
    this.end = end
    return this
  }

  get atEnd(): boolean {
    return this.pos >= this.end
  }

  peekType(): MpType {
    if (this.pos >= this.end) throw this.cutShort()
    return typeOfByte(this.bytes[this.pos]!)
  }

  skip(count = 1): void {
    this.pos = skipValues(this.bytes, this.pos, this.end, count)
  }

  /** The next value, still encoded. */
  readRaw(): Buffer {
    const start = this.pos
    this.skip()
    return this.bytes.subarray(start, this.pos)
  }

  readBoolean(): boolean {
    const byte = this.readByte()
    if (byte !== 0xc2 && byte !== 0xc3) throw this.expected('a boolean')
    return byte === 0xc3
  }

  /** An unsigned integer that a number holds exactly, such as an id or a length. */
  readUint(): number {
    const start = this.pos
    const value = this.readInteger()
    if (typeof value !== 'number' || value < 0) throw new MsgpackError(`integer ${value} is out of range`, start)
    return value
  }

  readInteger(): Integer {
    const byte = this.readByte()
    if (byte < 0x80) return byte
    if (byte >= 0xe0) return byte - 0x100
    switch (byte) {
      case 0xcc:
        return this.readByte()
      case 0xcd:
        return this.readUint16()
      case 0xce:
        return this.readUint32()
      case 0xcf:
        return this.readLowHalf(this.readUint32())
      case 0xd0:
        return (this.readByte() << 24) >> 24
      case 0xd1:
        return (this.readUint16() << 16) >> 16
      case 0xd2:
        return this.readUint32() | 0
      case 0xd3:
        return this.readLowHalf(this.readUint32() | 0)
      default:
        throw this.expected('an integer')
    }
  }

  /** A float32 or a float64. */
  readDouble(): number {
    const byte = this.readByte()
    if (byte === 0xcb) return this.bytes.readDoubleBE(this.advance(8))
    if (byte === 0xca) return this.bytes.readFloatBE(this.advance(4))
    throw this.expected('a floating-point number')
  }

  readArrayLength(): number {
    const byte = this.readByte()
    if ((byte & 0xf0) === 0x90) return byte & 0x0f
    if (byte === 0xdc) return this.readUint16()
    if (byte === 0xdd) return this.readUint32()
    throw this.expected('an array')
  }

  readMapLength(): number {
    const byte = this.readByte()
    if ((byte & 0xf0) === 0x80) return byte & 0x0f
    if (byte === 0xde) return this.readUint16()
    if (byte === 0xdf) return this.readUint32()
    throw this.expected('a map')
  }

  /** Reads the header of a string or a binary value, and stops at its first byte. */
  readBytesLength(): number {
    const byte = this.readByte()
    let length: number
    if ((byte & 0xe0) === 0xa0) length = byte & 0x1f
    else if (byte === 0xd9 || byte === 0xc4) length = this.readByte()
    else if (byte === 0xda || byte === 0xc5) length = this.readUint16()
    else if (byte === 0xdb || byte === 0xc6) length = this.readUint32()
    else throw this.expected('a string')
    if (this.pos + length > this.end) throw this.cutShort()
    return length
  }

  /** The contents of a string or a binary value. */
  readBytes(): Buffer {
    const start = this.advance(this.readBytesLength())
    return this.bytes.subarray(start, this.pos)
  }

  /** A string as text, which loses bytes that are not UTF-8: for names, not for stored data. */
  readString(): string {
    const start = this.advance(this.readBytesLength())
    return this.bytes.toString('utf8', start, this.pos)
  }

  readExtension(): {type: number; payload: Buffer} {
    const byte = this.readByte()
    let length: number
    if (byte >= 0xd4 && byte <= 0xd8) length = 1 << (byte - 0xd4)
    else if (byte === 0xc7) length = this.readByte()
    else if (byte === 0xc8) length = this.readUint16()
    else if (byte === 0xc9) length = this.readUint32()
    else throw this.expected('an extension')
    const type = (this.readByte() << 24) >> 24
    const start = this.advance(length)
    return {type, payload: this.bytes.subarray(start, this.pos)}
  }

  private readLowHalf(high: number): Integer {
    const low = this.readUint32()
    const value = high * 2 ** 32 + low
    return Number.isSafeInteger(value) ? value : normalizeInteger((BigInt(high) << 32n) + BigInt(low))
  }

  private readByte(): number {
    if (this.pos >= this.end) throw this.cutShort()
    return this.bytes[this.pos++]!
  }

  private readUint16(): number {
    const at = this.advance(2)
    return (this.bytes[at]! << 8) | this.bytes[at + 1]!
  }

  private readUint32(): number {
    const at = this.advance(4)
    const {bytes} = this
    return ((bytes[at]! << 24) | (bytes[at + 1]! << 16) | (bytes[at + 2]! << 8) | bytes[at + 3]!) >>> 0
  }

  private advance(size: number): number {
    const start = this.pos
    if (start + size > this.end) throw this.cutShort()
    this.pos = start + size
    return start
  }

  private cutShort(): MsgpackError {
    return new MsgpackError('a MessagePack value is cut short', this.pos)
  }

  /** Steps back over the first byte, so that the cursor still points at the offending value. */
  private expected(what: string): MsgpackError {
    const byte = this.bytes[--this.pos]!
    const found = Object.keys(MpType)[typeOfByte(byte)] ?? 'invalid'
    return new MsgpackError(`expected ${what}, found MessagePack type ${found}`, this.pos)
  }
}
