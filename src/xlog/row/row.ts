import {Key} from '../../iproto/constants.js'
import {Cursor} from '../../msgpack/cursor.js'
import {skipValues} from '../../msgpack/skip.js'
import {MpType, MsgpackError} from '../../msgpack/types.js'
import type {Writer} from '../../msgpack/writer.js'
import {MAX_REPLICA_ID} from '../vclock.js'
import {decodeFast} from './fast-decode.js'
import {RowFields} from './fields.js'
import {isDataChange, RowFlag, RowType} from './types.js'

/** What a row header says. A field that is 0 is left out of the encoding. */
export interface RowHeader {
  type: number
  /** The request id, on the wire. */
  sync?: number
  replicaId: number
  groupId: number
  lsn: number
  /** Unix seconds. */
  timestamp: number
  /** The LSN that names the row's transaction; its own LSN if it is alone, and 0 or absent outside logs. */
  tsn?: number
  /** Whether it is the last row of its transaction. */
  isCommit?: boolean
}

/** What a row of format 0.11 has beyond its translation into the current layout. */
export interface LegacyDetails {
  /** 13 insert, 19 update, 20 delete without flags, 21 delete; 0 in a snapshot. */
  requestType: number
  flags: number
  /** The client's address, such as `127.0.0.1:44787`. */
  cookie: string
  /** The row as it is in the file, from its marker on. */
  stored: Buffer
}

const NO_BYTES = Buffer.alloc(0)
const cursor = new Cursor(NO_BYTES)

/**
 * A view of one encoded row. A reader fills the same Row again and again, and reuses `bytes`: `clone` what you keep.
 */
export class Row extends RowFields implements RowHeader {
  bytes: Buffer = NO_BYTES

  /** Set on rows of format 0.11, whose untyped fields are given as binary values. */
  legacy: LegacyDetails | undefined = undefined

  /**
   * Points this at the row that starts at `start`, in a block or a replication frame that ends at `limit`.
   * Throws MsgpackError unless the whole row is well-formed.
   */
  decode(bytes: Buffer, start = 0, limit = bytes.length): this {
    this.bytes = bytes
    this.resetAt(start)
    return decodeFast(this, bytes, start, limit) ? this : this.decodeAny(bytes, start, limit)
  }

  /** As `decode`, with no short cut. */
  decodeAny(bytes: Buffer, start = 0, limit = bytes.length): this {
    this.bytes = bytes
    this.resetAt(start)
    cursor.reset(bytes, start, limit)
    this.decodeHeader()
    this.bodyStart = cursor.pos
    if (isDataChange(this.type)) this.decodeChange()
    else if (this.type !== RowType.nop && !cursor.atEnd) cursor.skip()
    this.end = cursor.pos
    return this
  }

  /** The header and the body. */
  get encoded(): Buffer {
    return this.bytes.subarray(this.start, this.end)
  }

  get body(): Buffer {
    return this.bytes.subarray(this.bodyStart, this.end)
  }

  get key(): Buffer | undefined {
    return this.part(this.keyStart, this.keyEnd)
  }

  /** The tuple of an INSERT, a REPLACE or an UPSERT. */
  get tuple(): Buffer | undefined {
    return this.type === RowType.update ? undefined : this.part(this.tupleStart, this.tupleEnd)
  }

  /** The operations of an UPDATE or an UPSERT, whichever body key they are under. */
  get operations(): Buffer | undefined {
    return this.type === RowType.update
      ? this.part(this.tupleStart, this.tupleEnd)
      : this.part(this.operationsStart, this.operationsEnd)
  }

  /** A row that owns its bytes. */
  clone(): Row {
    const copy = new Row().decode(Buffer.from(this.encoded))
    copy.legacy = this.legacy && {...this.legacy, stored: Buffer.from(this.legacy.stored)}
    return copy
  }

  private part(start: number, end: number): Buffer | undefined {
    return end === 0 ? undefined : this.bytes.subarray(start, end)
  }

  private decodeHeader(): void {
    let tsnDistance: number | undefined
    for (let left = cursor.readMapLength(); left > 0; left--) {
      switch (readKey()) {
        case Key.type:
          this.type = cursor.readUint()
          break
        case Key.sync:
          this.sync = Number(cursor.readInteger())
          break
        case Key.replicaId:
          this.replicaId = cursor.readUint()
          break
        case Key.lsn:
          this.lsn = cursor.readUint()
          break
        case Key.timestamp:
          this.timestamp = cursor.readDouble()
          break
        case Key.groupId:
          this.groupId = cursor.readUint()
          break
        case Key.tsn:
          tsnDistance = readWrapped()
          break
        case Key.flags:
          this.flags = cursor.readUint()
          break
        default:
          this.hasOtherKeys = true
          cursor.skip()
      }
    }
    if (this.replicaId > MAX_REPLICA_ID) throw new MsgpackError(`replica id ${this.replicaId} is too high`, this.start)
    this.tsn = this.lsn - (tsnDistance ?? 0)
    this.isCommit = tsnDistance === undefined || (this.flags & RowFlag.commit) !== 0
  }

  private decodeChange(): void {
    for (let left = cursor.readMapLength(); left > 0; left--) {
      switch (readKey()) {
        case Key.spaceId:
          this.spaceId = cursor.readUint()
          break
        case Key.indexId:
          this.indexId = cursor.readUint()
          break
        case Key.indexBase:
          this.indexBase = cursor.readUint()
          break
        case Key.key:
          this.keyStart = cursor.pos
          this.keyEnd = skipArray()
          break
        case Key.tuple:
          this.tupleStart = cursor.pos
          this.tupleEnd = skipArray()
          break
        case Key.operations:
          this.operationsStart = cursor.pos
          this.operationsEnd = skipArray()
          break
        default:
          this.hasOtherKeys = true
          cursor.skip()
      }
    }
  }
}

/** A key of a header or a body; -1 for one that is no small number, and so not known. */
function readKey(): number {
  if (cursor.peekType() === MpType.uint) return Number(cursor.readInteger())
  cursor.skip()
  return -1
}

/** A difference that was stored modulo 2^64. */
function readWrapped(): number {
  const stored = cursor.readInteger()
  return typeof stored === 'number' ? stored : Number(BigInt.asIntN(64, stored))
}

function skipArray(): number {
  const length = cursor.readArrayLength()
  return (cursor.pos = skipValues(cursor.bytes, cursor.pos, cursor.end, length))
}

/** Encodes a row header as Tarantool does. The body, if the type has one, is for the caller to append. */
export function writeRowHeader(writer: Writer, header: RowHeader): void {
  const {type, sync = 0, replicaId, groupId, lsn, timestamp, tsn = 0, isCommit = true} = header
  const mapAt = writer.pos
  let size = 1
  writer.byte(0x80).byte(Key.type).integer(type)
  size += writeUnlessZero(writer, Key.sync, sync)
  size += writeUnlessZero(writer, Key.replicaId, replicaId)
  size += writeUnlessZero(writer, Key.groupId, groupId)
  size += writeUnlessZero(writer, Key.lsn, lsn)
  if (timestamp !== 0) {
    writer.byte(Key.timestamp).double(timestamp)
    size++
  }
  if (tsn !== 0 && (tsn !== lsn || !isCommit)) {
    writer.byte(Key.tsn).integer(lsn >= tsn ? lsn - tsn : BigInt.asUintN(64, BigInt(lsn - tsn)))
    size += 1 + writeUnlessZero(writer, Key.flags, isCommit ? RowFlag.commit : 0)
  }
  writer.bytes[mapAt] = 0x80 | size
}

/** Returns the number of pairs written. */
function writeUnlessZero(writer: Writer, key: number, value: number): number {
  if (value === 0) return 0
  writer.byte(key).integer(value)
  return 1
}
