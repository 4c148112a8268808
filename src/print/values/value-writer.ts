import {Cursor} from '../../msgpack/cursor.js'
import {MpType, MsgpackError, typeOfByte, type Integer} from '../../msgpack/types.js'
import {LimitError} from '../../msgpack/writer.js'
import {putDouble} from '../text/double-text.js'
import {Literal} from '../text/put-text.js'
import {NUMBER_ROOM_BYTES, type TextBuffer} from '../text/text-buffer.js'

/** Tarantool's own encoders stop at 128 levels. */
const MAX_NESTING = 1000

/** The fixed words and signs of a notation. */
export interface Notation {
  arrayStart: string
  arrayEnd: string
  comma: string
  nil: string
  nan: string
  infinity: string
  negativeInfinity: string
}

const [TRUE, FALSE] = [new Literal('true'), new Literal('false')]
const MINUS = 0x2d

/** Turns MessagePack straight into text, building no values. A subclass is one notation. */
export abstract class ValueWriter {
  readonly comma: Literal
  private readonly arrayStart: number
  private readonly arrayEnd: number
  private readonly nil: Literal
  private readonly cursor = new Cursor(Buffer.alloc(0))

  constructor(
    protected readonly out: TextBuffer,
    private readonly notation: Notation,
  ) {
    this.comma = new Literal(notation.comma)
    this.nil = new Literal(notation.nil)
    this.arrayStart = notation.arrayStart.charCodeAt(0)
    this.arrayEnd = notation.arrayEnd.charCodeAt(0)
  }

  /** Writes the well-formed value at `pos`, and returns where it ends. Throws LimitError. */
  write(bytes: Buffer, pos = 0, depth = 0): number {
    const cursor = this.cursor.reset(bytes, pos)
    switch (typeOfByte(bytes[pos]!)) {
      case MpType.string: {
        const length = cursor.readBytesLength()
        const start = cursor.pos
        this.string(bytes, start, start + length)
        return start + length
      }
      case MpType.array: {
        const length = cursor.readArrayLength()
        return this.array(bytes, cursor.pos, length, deeper(depth))
      }
      case MpType.map: {
        const size = cursor.readMapLength()
        return this.map(bytes, cursor.pos, size, deeper(depth))
      }
      case MpType.extension: {
        const {type, payload} = cursor.readExtension()
        const end = cursor.pos
        this.writeExtension(type, payload, deeper(depth))
        return end
      }
      case MpType.nil:
        this.out.literal(this.nil)
        return pos + 1
      case MpType.boolean:
        this.out.literal(cursor.readBoolean() ? TRUE : FALSE)
        break
      case MpType.float:
      case MpType.double:
        this.double(cursor.readDouble())
        break
      case MpType.binary:
        this.binary(cursor.readBytes())
        break
      default:
        this.integer(cursor.readInteger())
    }
    return cursor.pos
  }

  double(value: number): void {
    if (Number.isFinite(value)) this.out.pos = putDouble(this.out.room(NUMBER_ROOM_BYTES), this.out.pos, value)
    else this.out.text(this.notation[Number.isNaN(value) ? 'nan' : value > 0 ? 'infinity' : 'negativeInfinity'])
  }

  integer(value: Integer): void {
    if (typeof value === 'bigint') this.out.text(String(value))
    else if (value < 0) this.out.byte(MINUS).digits(-value)
    else this.out.digits(value)
  }

  protected array(bytes: Buffer, start: number, length: number, depth: number): number {
    const {out} = this
    let pos = start
    out.byte(this.arrayStart)
    for (let index = 0; index < length; index++) {
      if (index > 0) out.literal(this.comma)
      pos = this.write(bytes, pos, depth)
    }
    out.byte(this.arrayEnd)
    return pos
  }

  /** Writes the `size` pairs at `start`, and returns where they end. */
  protected abstract map(bytes: Buffer, start: number, size: number, depth: number): number
  protected abstract string(bytes: Buffer, start: number, end: number): void
  protected abstract binary(value: Buffer): void
  /** Writes an extension by its meaning; false if its type is not known. It may throw MsgpackError. */
  protected abstract extension(type: number, payload: Buffer, depth: number): boolean
  protected abstract opaqueExtension(type: number, payload: Buffer): void

  /** Tarantool does not check the inside of every extension, so one that makes no sense is shown as its bytes. */
  private writeExtension(type: number, payload: Buffer, depth: number): void {
    const start = this.out.pos
    try {
      if (this.extension(type, payload, depth)) return
    } catch (error) {
      if (!(error instanceof MsgpackError)) throw error
    }
    this.out.pos = start
    this.opaqueExtension(type, payload)
  }
}

function deeper(depth: number): number {
  if (depth >= MAX_NESTING) throw new LimitError(`a value is nested deeper than the limit of ${MAX_NESTING} levels`)
  return depth + 1
}
