import {isUtf8} from 'node:buffer'
import {Cursor} from '../../msgpack/cursor.js'
import {LEGACY_HEADER_BYTES} from '../../xlog/block/framing.js'
import {LegacyRequest} from '../../xlog/row/legacy.js'
import type {LegacyDetails, Row} from '../../xlog/row/row.js'
import {guessNumber} from '../values/untyped-field.js'

const FIRST_WORDS: Record<number, string | undefined> = {
  [LegacyRequest.insert]: 'Insert',
  [LegacyRequest.update]: 'Update',
  [LegacyRequest.deleteWithoutFlags]: 'Delete_1_3',
  [LegacyRequest.delete]: 'Delete',
}

const SHORT_ESCAPES: Record<string, string | undefined> = {
  '\0': '\\0',
  '\x07': '\\a',
  '\b': '\\b',
  '\t': '\\t',
  '\n': '\\n',
  '\v': '\\v',
  '\f': '\\f',
  '\r': '\\r',
}

const hexEscapes = (bytes: Buffer) => bytes.toString('hex').toUpperCase().replace(/../g, '\\x$&')

function fieldText(field: Buffer, bin: boolean): string {
  const number = bin ? undefined : guessNumber(field)
  if (number !== undefined) return String(number)
  if (!isUtf8(field)) return `'${hexEscapes(field)}'`
  return `'${field.toString().replace(/\p{Cc}/gu, (char) => SHORT_ESCAPES[char] ?? hexEscapes(Buffer.from(char)))}'`
}

/** The line that the client of Tarantool 1.5 prints for a row; undefined for a request that it does not know. */
export function legacyLine(row: Row, legacy: LegacyDetails, bin: boolean): string | undefined {
  const fields = row.key ?? row.tuple
  if (!fields) return undefined
  const cursor = new Cursor(fields)
  const list = Array.from({length: cursor.readArrayLength()}, () => fieldText(cursor.readBytes(), bin)).join(', ')
  const word = FIRST_WORDS[legacy.requestType]
  if (word === undefined) return `space: ${row.spaceId} [${list}]`
  const position = `lsn: ${row.lsn}, time: ${row.timestamp.toFixed(6)}`
  const size = legacy.stored.length - LEGACY_HEADER_BYTES
  return `${word}, ${position}, len: ${size}, space: ${row.spaceId}, cookie: ${legacy.cookie} [${list}]`
}
