import {Key, RequestType} from '../../iproto/constants.js'
import {Cursor} from '../../msgpack/cursor.js'
import {MpType, MsgpackError, type Integer} from '../../msgpack/types.js'
import {boxError, MAX_NAME_BYTES} from '../storage/index.js'
import type {LuaRequest} from './lua-gateway.js'

const ABSENT = -1
const EMPTY_ARRAY = Buffer.from([0x90])
const cursor = new Cursor(EMPTY_ARRAY)

/** Nearly every key, and most values, are one byte. Returns ABSENT, and stays, at anything else. */
function readTiny(): number {
  const {bytes, pos, end} = cursor
  if (pos >= end || bytes[pos]! >= 0x80) return ABSENT
  cursor.pos++
  return bytes[pos]!
}

function readUnsigned(): Integer {
  const tiny = readTiny()
  return tiny === ABSENT ? readWide() : tiny
}

function readWide(): Integer {
  if (cursor.peekType() !== MpType.uint) throw new MsgpackError('expected an unsigned integer', cursor.pos)
  return cursor.readInteger()
}

/** Tarantool keeps these numbers in 32 bits; a larger limit or offset means "all". */
function readUint32(): number {
  const tiny = readTiny()
  if (tiny !== ABSENT) return tiny
  const value = readWide()
  return value > 0xffffffff ? 0xffffffff : Number(value)
}

function readText(): Buffer {
  if (cursor.peekType() !== MpType.string) throw new MsgpackError('expected a string', cursor.pos)
  return cursor.readBytes()
}

function skipArray(): number {
  const start = cursor.pos
  cursor.skip(cursor.readArrayLength())
  return start
}

/** A key of a body map; ABSENT for one that no request has. */
function readBodyKey(): number {
  const tiny = readTiny()
  if (tiny !== ABSENT) return tiny
  if (cursor.peekType() === MpType.uint) return readUint32()
  cursor.skip()
  return ABSENT
}

function invalid(error: unknown, part: string): unknown {
  return error instanceof MsgpackError ? boxError('INVALID_MSGPACK', part) : error
}

/** A view of one request, filled again for each. Its methods throw BoxError for what is malformed or missing. */
export class Packet {
  bytes: Buffer = EMPTY_ARRAY
  bodyStart = 0
  end = 0
  type = 0
  sync: Integer = 0
  /** 0 if the client does not care. */
  schemaVersion = 0

  spaceId = 0
  indexId = 0
  iterator = 0
  offset = 0
  limit = 0
  keyStart = 0

  readHeader(bytes: Buffer, start: number, end: number): void {
    this.bytes = bytes
    this.end = end
    this.type = this.sync = this.schemaVersion = 0
    cursor.reset(bytes, start, end)
    try {
      for (let left = cursor.readMapLength(); left > 0; left--) {
        const key = readUnsigned()
        if (key === Key.type) this.type = readUint32()
        else if (key === Key.sync) this.sync = readUnsigned()
        else if (key === Key.schemaVersion) this.schemaVersion = readUint32()
        else cursor.skip()
      }
    } catch (error) {
      throw invalid(error, 'packet header')
    }
    this.bodyStart = cursor.pos
  }

  /** For a request that takes no body: any one value may stand there. */
  skipBody(): void {
    try {
      if (!this.openBody().atEnd) cursor.skip()
      this.closeBody()
    } catch (error) {
      throw invalid(error, 'packet body')
    }
  }

  readSelect(): void {
    this.spaceId = this.limit = this.keyStart = ABSENT
    this.indexId = this.iterator = this.offset = 0
    try {
      for (let left = this.openBody().atEnd ? 0 : cursor.readMapLength(); left > 0; left--) {
        const key = readBodyKey()
        if (key === Key.spaceId) this.spaceId = readUint32()
        else if (key === Key.indexId) this.indexId = readUint32()
        else if (key === Key.iterator) this.iterator = readUint32()
        else if (key === Key.offset) this.offset = readUint32()
        else if (key === Key.limit) this.limit = readUint32()
        else if (key === Key.key) this.keyStart = skipArray()
        else cursor.skip()
      }
      this.closeBody()
    } catch (error) {
      throw invalid(error, 'packet body')
    }
    if (this.spaceId === ABSENT) throw boxError('MISSING_REQUEST_FIELD', 'space id')
    if (this.limit === ABSENT) throw boxError('MISSING_REQUEST_FIELD', 'limit')
    if (this.keyStart === ABSENT) throw boxError('MISSING_REQUEST_FIELD', 'key')
  }

  readLuaRequest(): LuaRequest {
    const {type, sync} = this
    const {text, array = EMPTY_ARRAY} =
      type === RequestType.eval
        ? this.readTextAndArray(Key.expression, 'expression')
        : this.readTextAndArray(Key.functionName, 'function name')
    const kind = type === RequestType.eval ? 'eval' : type === RequestType.call ? 'call' : 'call16'
    return {kind, text, args: array, sync}
  }

  readAuth(): {userName: string; proof: Buffer} {
    const {text, array} = this.readTextAndArray(Key.userName, 'user name')
    if (!array) throw boxError('MISSING_REQUEST_FIELD', 'tuple')
    return {userName: text.toString('utf8', 0, MAX_NAME_BYTES + 1), proof: array}
  }

  private readTextAndArray(textKey: number, textName: string): {text: Buffer; array: Buffer | undefined} {
    if (this.openBody().atEnd) throw boxError('INVALID_MSGPACK', 'missing request body')
    let text, array
    try {
      for (let left = cursor.readMapLength(); left > 0; left--) {
        const key = readBodyKey()
        if (key === textKey) text = readText()
        else if (key === Key.tuple) array = this.bytes.subarray(skipArray(), cursor.pos)
        else cursor.skip()
      }
      this.closeBody()
    } catch (error) {
      throw invalid(error, 'packet body')
    }
    if (!text) throw boxError('MISSING_REQUEST_FIELD', textName)
    return {text, array}
  }

  private openBody(): Cursor {
    return cursor.reset(this.bytes, this.bodyStart, this.end)
  }

  private closeBody(): void {
    if (!cursor.atEnd) throw new MsgpackError('there is more after the body', cursor.pos)
  }
}
