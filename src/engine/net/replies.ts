/** Replies in the fixed layout of Tarantool's, which some connectors read by offset. */
import {ERROR_FLAG, Key} from '../../iproto/constants.js'
import {Cursor} from '../../msgpack/cursor.js'
import {normalizeInteger, type Integer} from '../../msgpack/types.js'
import type {Writer} from '../../msgpack/writer.js'
import {ErrorObject} from '../common/error-object.js'
import {writeErrorStack} from '../common/error-stack.js'
import type {BoxError} from '../storage/index.js'

/** The length, then a map of the type, the sync and the schema version. */
const HEADER_BYTES = 28
const LENGTH_BYTES = 5
const SYNC_OFFSET = 14
const ARRAY32 = 0xdd

/** Returns where the reply starts, for `endReply`. */
export function beginReply(out: Writer, type: number, sync: Integer, schemaVersion: number): number {
  out.reserve(HEADER_BYTES)
  const {dataView: view, pos} = out
  view.setUint8(pos, 0xce)
  view.setUint32(pos + 5, 0x8300ce00)
  view.setUint32(pos + 8, type)
  view.setUint16(pos + 12, (Key.sync << 8) | 0xcf)
  if (typeof sync === 'bigint') view.setBigUint64(pos + SYNC_OFFSET, sync)
  else {
    view.setUint32(pos + SYNC_OFFSET, sync / 2 ** 32)
    view.setUint32(pos + SYNC_OFFSET + 4, sync)
  }
  view.setUint16(pos + 22, (Key.schemaVersion << 8) | 0xce)
  view.setUint32(pos + 24, schemaVersion)
  out.pos = pos + HEADER_BYTES
  return pos
}

export function endReply(out: Writer, start: number): void {
  out.dataView.setUint32(start + 1, out.pos - start - LENGTH_BYTES)
}

/** Starts a body of `count` values. */
export function beginData(out: Writer, count: number): Writer {
  return out.byte(0x81).byte(Key.data).tagged32(ARRAY32, count)
}

/** A body that holds the values of an encoded array. */
export function writeData(out: Writer, array: Buffer): void {
  const values = new Cursor(array)
  beginData(out, values.readArrayLength()).raw(array, values.pos)
}

export function writeErrorReply(out: Writer, error: BoxError, sync: Integer, schemaVersion: number): void {
  const start = beginReply(out, ERROR_FLAG | error.code, sync, schemaVersion)
  const object = ErrorObject.from(error)
  out.mapLength(2).byte(Key.errorMessage).string(object.exactMessage).byte(Key.error)
  writeErrorStack(out, object)
  endReply(out, start)
}

export function replySize(bytes: Buffer, start: number): number {
  return LENGTH_BYTES + bytes.readUInt32BE(start + 1)
}

export function replySync(bytes: Buffer, start: number): Integer {
  return normalizeInteger(bytes.readBigUInt64BE(start + SYNC_OFFSET))
}
