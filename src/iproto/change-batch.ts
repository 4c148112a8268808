import type {Writer} from '../msgpack/writer.js'

/**
 * The form in which `ctl play` ships data changes to a server: records back to back, each a fixed header and then one
 * or two MessagePack arrays as the log has them.
 *
 *     type u8 | index id u8 | index base u8 | space id u32 | first size u32 | second size u32 | first | second
 *
 * Numbers are big-endian. `first` is the tuple, or the key of an update or a delete; `second` is the operations.
 */
const HEADER_BYTES = 15

/** One data change. Its two parts are spans of `bytes`; a change with no operations has an empty second span. */
export interface Change {
  type: number
  spaceId: number
  indexId: number
  indexBase: number
  bytes: Buffer
  firstStart: number
  firstEnd: number
  secondStart: number
  secondEnd: number
}

/** A change by primary key, whose operations count fields from 0. */
export function changeOf(type: number, spaceId: number, first: Buffer, operations?: Buffer): Change {
  const bytes = operations ? Buffer.concat([first, operations]) : first
  const spans = {firstStart: 0, firstEnd: first.length, secondStart: first.length, secondEnd: bytes.length}
  return {type, spaceId, indexId: 0, indexBase: 0, bytes, ...spans}
}

export function writeChange(out: Writer, change: Change): void {
  const firstSize = change.firstEnd - change.firstStart
  const secondSize = change.secondEnd - change.secondStart
  out.reserve(HEADER_BYTES + firstSize + secondSize)
  const {bytes, pos} = out
  bytes[pos] = change.type
  bytes[pos + 1] = change.indexId
  bytes[pos + 2] = change.indexBase
  bytes.writeUInt32BE(change.spaceId, pos + 3)
  bytes.writeUInt32BE(firstSize, pos + 7)
  bytes.writeUInt32BE(secondSize, pos + 11)
  out.pos += HEADER_BYTES
  out.raw(change.bytes, change.firstStart, change.firstEnd)
  if (secondSize > 0) out.raw(change.bytes, change.secondStart, change.secondEnd)
}

/** Throws RangeError if the last record is cut short. */
export function* readChanges(bytes: Buffer): Generator<Change> {
  for (let pos = 0; pos < bytes.length;) {
    const firstStart = pos + HEADER_BYTES
    const firstEnd = firstStart + bytes.readUInt32BE(pos + 7)
    const secondEnd = firstEnd + bytes.readUInt32BE(pos + 11)
    if (secondEnd > bytes.length) throw new RangeError('a batch of changes is cut short')
    yield {
      type: bytes[pos]!,
      indexId: bytes[pos + 1]!,
      indexBase: bytes[pos + 2]!,
      spaceId: bytes.readUInt32BE(pos + 3),
      bytes,
      firstStart,
      firstEnd,
      secondStart: firstEnd,
      secondEnd,
    }
    pos = secondEnd
  }
}
