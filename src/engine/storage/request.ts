import {Key, RequestType} from '../../iproto/constants.js'
import {Cursor} from '../../msgpack/cursor.js'
import {MpType, MsgpackError} from '../../msgpack/types.js'
import type {Row} from '../../xlog/row/row.js'
import {boxError} from './box-error.js'
import type {SpaceScan} from './ddl/space-scan.js'

export const ChangeType = {
  insert: RequestType.insert,
  replace: RequestType.replace,
  update: RequestType.update,
  delete: RequestType.delete,
  upsert: RequestType.upsert,
  nop: RequestType.nop,
} as const

/** Where a row was first written, if not here. The journal keeps these instead of assigning its own. */
export interface RowOrigin {
  replicaId: number
  lsn: number
  /** Seconds since the epoch. */
  timestamp: number
}

const ABSENT = -1
const cursor = new Cursor(Buffer.alloc(0))

/**
 * One change. Its key, tuple and operations are ranges of `bytes`, each a whole MessagePack array. The bytes must stay
 * as they are until `execute` returns, triggers included; nothing refers to them, or to the request, after that.
 */
export class Request {
  type: number = RequestType.nop
  spaceId = 0
  indexId = 0
  /** The number of the first field in operations: 1 from Lua. */
  indexBase = 0
  bytes: Buffer = cursor.bytes
  /** For update and delete. */
  keyStart = ABSENT
  keyEnd = ABSENT
  /** For insert, replace and upsert. */
  tupleStart = ABSENT
  tupleEnd = ABSENT
  /** For update and upsert. */
  opsStart = ABSENT
  opsEnd = ABSENT
  origin: RowOrigin | undefined = undefined
  /** Its sender handles `Postponed`, so DDL on a large space need not hold up everyone else. */
  mayWait = false
  /** What it was postponed for. */
  scan: SpaceScan | undefined = undefined

  /** Fills the request from the body of a log row or of an IPROTO request, and throws BoxError if that is invalid. */
  decode(type: number, bytes: Buffer, start: number, end: number): this {
    this.type = type
    this.bytes = bytes
    this.indexId = this.indexBase = 0
    this.spaceId = this.keyStart = this.tupleStart = this.opsStart = ABSENT
    this.origin = undefined
    if (type === RequestType.nop) return this
    try {
      if (start < end) this.readBody(cursor.reset(bytes, start, end))
    } catch (error) {
      throw error instanceof MsgpackError ? boxError('INVALID_MSGPACK', 'packet body') : error
    }
    return this.complete()
  }

  /** As `decode`, for a row whose body has been walked already. */
  adopt(row: Row): this {
    this.type = row.type
    this.bytes = row.bytes
    this.spaceId = row.spaceId
    this.indexId = row.indexId
    this.indexBase = row.indexBase
    this.keyStart = (this.keyEnd = row.keyEnd) === 0 ? ABSENT : row.keyStart
    this.tupleStart = (this.tupleEnd = row.tupleEnd) === 0 ? ABSENT : row.tupleStart
    this.opsStart = (this.opsEnd = row.operationsEnd) === 0 ? ABSENT : row.operationsStart
    this.origin = undefined
    return row.type === RequestType.nop ? this : this.complete()
  }

  /** Makes it an insert or a replace of a whole buffer, or a delete by the key that fills the buffer. */
  assign(type: number, spaceId: number, bytes: Buffer): this {
    this.type = type
    this.spaceId = spaceId
    this.indexId = this.keyStart = this.tupleStart = 0
    this.bytes = bytes
    this.keyEnd = this.tupleEnd = bytes.length
    return this
  }

  private readBody(body: Cursor): void {
    for (let left = body.readMapLength(); left > 0; left--) {
      if (body.peekType() !== MpType.uint) {
        body.skip(2)
        continue
      }
      const key = body.readInteger()
      if (key === Key.spaceId) this.spaceId = body.readUint()
      else if (key === Key.indexId) this.indexId = body.readUint()
      else if (key === Key.indexBase) this.indexBase = body.readUint()
      else if (key === Key.tuple) {
        this.tupleStart = body.pos
        this.tupleEnd = skipArray(body)
      } else if (key === Key.key) {
        this.keyStart = body.pos
        this.keyEnd = skipArray(body)
      } else if (key === Key.operations) {
        this.opsStart = body.pos
        this.opsEnd = skipArray(body)
      } else body.skip()
    }
    if (!body.atEnd) throw boxError('INVALID_MSGPACK', 'packet end')
  }

  private complete(): this {
    const {type} = this
    const needsKey = type === RequestType.update || type === RequestType.delete
    if (this.spaceId === ABSENT) throw boxError('MISSING_REQUEST_FIELD', 'space id')
    if (needsKey && this.keyStart === ABSENT) throw boxError('MISSING_REQUEST_FIELD', 'key')
    if (type !== RequestType.delete && this.tupleStart === ABSENT) throw boxError('MISSING_REQUEST_FIELD', 'tuple')
    if (type === RequestType.upsert && this.opsStart === ABSENT) throw boxError('MISSING_REQUEST_FIELD', 'operations')
    if (type === RequestType.update) {
      this.opsStart = this.tupleStart
      this.opsEnd = this.tupleEnd
    }
    return this
  }
}

function skipArray(body: Cursor): number {
  body.skip(body.readArrayLength())
  return body.pos
}
