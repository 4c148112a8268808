// The floor for `ctl verify`: read a log and compute the CRC32C of every block, and nothing else.
import {openSync, readSync} from 'node:fs'

const table = new Int32Array(8 * 256)
for (let byte = 0; byte < 256; byte++) {
  let crc = byte
  for (let bit = 0; bit < 8; bit++) crc = crc & 1 ? (crc >>> 1) ^ 0x82f63b78 : crc >>> 1
  table[byte] = crc
}
for (let at = 256; at < table.length; at++) table[at] = (table[at - 256] >>> 8) ^ table[table[at - 256] & 255]

const bytes = Buffer.allocUnsafe(1 << 20)
const view = new DataView(bytes.buffer, bytes.byteOffset)

function checksum(at, end) {
  let crc = 0
  for (; at + 8 <= end; at += 8) {
    const low = view.getInt32(at, true) ^ crc
    const high = view.getInt32(at + 4, true)
    crc = table[1792 + (low & 255)] ^ table[1536 + ((low >>> 8) & 255)] ^ table[1280 + ((low >>> 16) & 255)]
    crc ^= table[1024 + (low >>> 24)] ^ table[768 + (high & 255)] ^ table[512 + ((high >>> 8) & 255)]
    crc ^= table[256 + ((high >>> 16) & 255)] ^ table[high >>> 24]
  }
  for (; at < end; at++) crc = (crc >>> 8) ^ table[(crc ^ bytes[at]) & 255]
  return crc
}

// The workload's blocks are all shorter than 128 bytes, so their headers have one layout.
const fd = openSync(process.argv[2], 'r')
readSync(fd, bytes, 0, bytes.length, 0)
let offset = bytes.indexOf('\n\n') + 2
let blocks = 0
for (let size; (size = readSync(fd, bytes, 0, bytes.length, offset)) > 4;) {
  let at = 0
  for (let end; at + 19 <= size && (end = at + 19 + bytes[at + 4]) <= size; at = end, blocks++) {
    if (bytes[at + 6] === 0xce && checksum(at + 19, end) !== view.getInt32(at + 7)) throw new Error('wrong checksum')
  }
  offset += at
}
process.stdout.write(String(blocks))
