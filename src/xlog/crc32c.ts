const POLYNOMIAL = 0x82f63b78

/** Eight tables of 256 entries: table k gives the effect of a byte that has k more bytes after it. */
const TABLE = new Int32Array(8 * 256)
for (let byte = 0; byte < 256; byte++) {
  let crc = byte
  for (let bit = 0; bit < 8; bit++) crc = crc & 1 ? (crc >>> 1) ^ POLYNOMIAL : crc >>> 1
  TABLE[byte] = crc
}
for (let at = 256; at < TABLE.length; at++) TABLE[at] = (TABLE[at - 256]! >>> 8) ^ TABLE[TABLE[at - 256]! & 0xff]!

/** CRC32C as log files use it: it starts from 0 and is not inverted. Pass a result as `initial` to continue it. */
export function crc32c(bytes: Uint8Array, start = 0, end = bytes.length, initial = 0): number {
  let crc = initial | 0
  let pos = start
  for (; pos + 8 <= end; pos += 8) {
    crc ^= bytes[pos]! | (bytes[pos + 1]! << 8) | (bytes[pos + 2]! << 16) | (bytes[pos + 3]! << 24)
    crc =
      TABLE[0x700 + (crc & 0xff)]! ^
      TABLE[0x600 + ((crc >>> 8) & 0xff)]! ^
      TABLE[0x500 + ((crc >>> 16) & 0xff)]! ^
      TABLE[0x400 + (crc >>> 24)]! ^
      TABLE[0x300 + bytes[pos + 4]!]! ^
      TABLE[0x200 + bytes[pos + 5]!]! ^
      TABLE[0x100 + bytes[pos + 6]!]! ^
      TABLE[bytes[pos + 7]!]!
  }
  for (; pos < end; pos++) crc = (crc >>> 8) ^ TABLE[(crc ^ bytes[pos]!) & 0xff]!
  return crc >>> 0
}
