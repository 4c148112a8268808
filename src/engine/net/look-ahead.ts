import {Key, RequestType} from '../../iproto/constants.js'
import {skipValues} from '../../msgpack/skip.js'
import {numberAt} from '../../msgpack/tuple/fields.js'
import {WARM_UP_LOOKUPS, WarmUp, type Database} from '../storage/index.js'

const UINT32 = 0xce
const LENGTH_BYTES = 5
const FIXMAP = 0x80
/** No right has been checked yet, so the work must stay small. */
const MAX_REQUEST_BYTES = 4096

const isArray = (tag: number) => (tag & 0xf0) === 0x90 || tag === 0xdc

/** Adds the lookup of the request from `start` to `end`, if it is an ordinary one on a large index. */
function addLookup(warmUp: WarmUp, db: Database, bytes: Buffer, start: number, end: number): boolean {
  let type = 0
  let spaceId = 0
  let indexId = 0
  let keyStart = 0
  let tupleStart = 0
  for (let pos = start, maps = 2; maps > 0; maps--) {
    if ((bytes[pos]! & 0xf0) !== FIXMAP) return false
    for (let left = bytes[pos++]! - FIXMAP; left > 0; left--) {
      const key = bytes[pos++]!
      if (key === Key.type) type = bytes[pos]!
      else if (key === Key.spaceId) spaceId = numberAt(bytes, pos)
      else if (key === Key.indexId) indexId = bytes[pos]!
      else if (key === Key.key) keyStart = pos
      else if (key === Key.tuple) tupleStart = pos
      pos = bytes[pos]! < 0x80 ? pos + 1 : skipValues(bytes, pos, end)
    }
    if (type > RequestType.delete && type !== RequestType.upsert) return false
  }
  const index = db.schema.spaces.get(spaceId)?.index(indexId)
  const arrayStart = keyStart || tupleStart
  if (!WarmUp.isWorthwhile(index) || !isArray(bytes[arrayStart]!)) return false
  warmUp.add(index, arrayStart, keyStart === 0)
  return true
}

/**
 * Readies the memory for a run of the pipelined requests from `start` on. It is only a guess at what they will ask for:
 * each is read and checked again when its turn comes.
 */
export function lookAhead(db: Database, bytes: Buffer, start: number): void {
  const warmUp = new WarmUp(bytes)
  try {
    for (let pos = start, left = WARM_UP_LOOKUPS; left > 0 && pos + LENGTH_BYTES < bytes.length; left--) {
      const length = bytes[pos] === UINT32 ? numberAt(bytes, pos) : Infinity
      const end = pos + LENGTH_BYTES + length
      if (length > MAX_REQUEST_BYTES || end > bytes.length) break
      if (!addLookup(warmUp, db, bytes, pos + LENGTH_BYTES, end)) break
      pos = end
    }
    warmUp.run(db.tuples)
  } catch {
    // The request that is at fault gets its error later.
  }
}
