import {dataViewOf} from '../../msgpack/data-view.js'

const POLYNOMIAL = 0x82f63b78

/** Eight tables of 256 entries: table k gives the effect of a byte that has k more bytes after it. */
const TABLE = new Int32Array(8 * 256)
for (let byte = 0; byte < 256; byte++) {
  let crc = byte
  for (let bit = 0; bit < 8; bit++) crc = crc & 1 ? (crc >>> 1) ^ POLYNOMIAL : crc >>> 1
  TABLE[byte] = crc
}
for (let at = 256; at < TABLE.length; at++) TABLE[at] = (TABLE[at - 256]! >>> 8) ^ TABLE[TABLE[at - 256]! & 0xff]!

/** What four bytes add to the checksum, when `table / 256` more bytes follow them in the same step. */
function mix(word: number, table: number): number {
  return (
    TABLE[table + 0x300 + (word & 0xff)]! ^
    TABLE[table + 0x200 + ((word >>> 8) & 0xff)]! ^
    TABLE[table + 0x100 + ((word >>> 16) & 0xff)]! ^
    TABLE[table + (word >>> 24)]!
  )
}

/** CRC32C as log files use it: it starts from 0 and is not inverted. Pass a result as `initial` to continue it. */
export function crc32c(bytes: Uint8Array, start = 0, end = bytes.length, initial = 0): number {
  const view = dataViewOf(bytes)
  let crc = initial | 0
  let pos = start
  for (; pos + 8 <= end; pos += 8) {
    crc = mix(crc ^ view.getInt32(pos, true), 0x400) ^ mix(view.getInt32(pos + 4, true), 0)
  }
  if (pos + 4 <= end) {
    crc = mix(crc ^ view.getInt32(pos, true), 0)
    pos += 4
  }
  for (; pos < end; pos++) crc = (crc >>> 8) ^ TABLE[(crc ^ view.getUint8(pos)) & 0xff]!
  return crc >>> 0
}
