import {Key} from '../../iproto/constants.js'
import {dataViewOf} from '../../msgpack/data-view.js'
import {skipValues} from '../../msgpack/skip.js'
import {MAX_REPLICA_ID} from '../vclock.js'
import type {RowFields} from './fields.js'
import {isDataChange, RowFlag} from './types.js'

const [UINT8, UINT16, UINT32, DOUBLE] = [0xcc, 0xcd, 0xce, 0xcb]

/**
 * Decodes a data change in the shape that servers write nearly all of them in: short maps, known keys, 32-bit numbers.
 * Returns false for any other row, well-formed or not, and leaves it to the general decoder.
 */
export function decodeFast(row: RowFields, bytes: Buffer, start: number, limit: number): boolean {
  const view = dataViewOf(bytes)
  let pos = start
  let tsnDistance = -1
  for (let inBody = false; ; inBody = true) {
    if (pos >= limit) return false
    const size = bytes[pos++]! - 0x80
    if (size < 0 || size > 15) return false
    for (let left = size; left > 0; left--) {
      if (pos + 2 > limit) return false
      const key = bytes[pos]!
      const tag = bytes[pos + 1]!
      pos += 2
      if (inBody ? key < Key.spaceId || key >= 0x80 : key >= Key.spaceId) return false
      if (key >= Key.key) {
        if ((tag & 0xf0) !== 0x90 && tag !== 0xdc) return false
        const end = skipValues(bytes, pos - 1, limit)
        if (!setArray(row, key, pos - 1, end)) return false
        pos = end
      } else if (key === Key.timestamp) {
        if (tag !== DOUBLE || pos + 8 > limit) return false
        row.timestamp = view.getFloat64(pos)
        pos += 8
      } else {
        const width = tag < 0x80 ? 0 : tag === UINT32 ? 4 : tag === UINT16 ? 2 : tag === UINT8 ? 1 : limit
        if (pos + width > limit) return false
        const value =
          width === 0 ? tag : width === 4 ? view.getUint32(pos) : width === 2 ? view.getUint16(pos) : bytes[pos]!
        pos += width
        if (key === Key.tsn) tsnDistance = value
        else if (!setNumber(row, key, value)) return false
      }
    }
    if (inBody) break
    if (!isDataChange(row.type) || row.replicaId > MAX_REPLICA_ID) return false
    row.bodyStart = pos
  }
  row.end = pos
  row.tsn = tsnDistance < 0 ? row.lsn : row.lsn - tsnDistance
  row.isCommit = tsnDistance < 0 || (row.flags & RowFlag.commit) !== 0
  return true
}

function setNumber(row: RowFields, key: number, value: number): boolean {
  if (key === Key.type) row.type = value
  else if (key === Key.lsn) row.lsn = value
  else if (key === Key.spaceId) row.spaceId = value
  else if (key === Key.replicaId) row.replicaId = value
  else if (key === Key.indexBase) row.indexBase = value
  else if (key === Key.flags) row.flags = value
  else return false
  return true
}

function setArray(row: RowFields, key: number, start: number, end: number): boolean {
  if (key === Key.tuple) {
    row.tupleStart = start
    row.tupleEnd = end
  } else if (key === Key.key) {
    row.keyStart = start
    row.keyEnd = end
  } else if (key === Key.operations) {
    row.operationsStart = start
    row.operationsEnd = end
  } else return false
  return true
}
