import {Cursor} from '../../msgpack/cursor.js'
import {dataViewOf} from '../../msgpack/data-view.js'
import {MsgpackError} from '../../msgpack/types.js'
import type {FormatVersion} from '../file/header.js'
import {crc32c} from './crc32c.js'

/** The most that Tarantool itself reads back. */
export const MAX_BLOCK_BYTES = 2 ** 31

export const MARKER_BYTES = 4
export const BLOCK_HEADER_BYTES = 19
export const PLAIN_MARKER = 0xd5ba0bab | 0
export const ZSTD_MARKER = 0xd5ba0bba | 0
const END_MARKER = 0xd510aded | 0

export const LEGACY_HEADER_BYTES = 32
const LEGACY_MARKER = 0xedab0bba | 0
const LEGACY_END_MARKER = 0x1eabad10

export interface BlockHeader {
  /** The size of the payload as stored. */
  sizeBytes: number
  checksum: number
  compressed: boolean
}

/** How a format version delimits its checksummed blocks. Markers are big-endian signed 32-bit numbers. */
export interface Framing {
  headerBytes: number
  endMarker: number
  isBlockMarker(marker: number): boolean
  /** Reads the header whose marker is at `pos` into `header`; false if it is not valid. */
  decode(bytes: Buffer, pos: number, header: BlockHeader): boolean
}

export function markerAt(bytes: Uint8Array, pos: number): number {
  return dataViewOf(bytes).getInt32(pos)
}

const cursor = new Cursor(Buffer.alloc(0))

/** The header of a block under 128 bytes, as most of a log's are, read without the cursor; false for any other. */
function decodeShortHeader(bytes: Buffer, pos: number, header: BlockHeader): boolean {
  const view = dataViewOf(bytes)
  const sizeBytes = view.getInt8(pos + 4)
  if (sizeBytes <= 0 || view.getUint16(pos + 5) !== 0x00ce || view.getUint8(pos + 11) !== 0xa7) return false
  header.sizeBytes = sizeBytes
  header.checksum = view.getUint32(pos + 7)
  return true
}

const current: Framing = {
  headerBytes: BLOCK_HEADER_BYTES,
  endMarker: END_MARKER,
  isBlockMarker: (marker) => marker === PLAIN_MARKER || marker === ZSTD_MARKER,
  decode(bytes, pos, header) {
    header.compressed = markerAt(bytes, pos) === ZSTD_MARKER
    if (decodeShortHeader(bytes, pos, header)) return true
    cursor.reset(bytes, pos + MARKER_BYTES, pos + BLOCK_HEADER_BYTES)
    try {
      header.sizeBytes = cursor.readUint()
      cursor.readUint()
      header.checksum = cursor.readUint()
      // The padding is not used, but Tarantool refuses a block whose padding does not fill the header.
      if (!cursor.atEnd) cursor.skip()
    } catch (error) {
      if (error instanceof MsgpackError) return false
      throw error
    }
    return cursor.atEnd && header.sizeBytes > 0
  },
}

const legacy: Framing = {
  headerBytes: LEGACY_HEADER_BYTES,
  endMarker: LEGACY_END_MARKER,
  isBlockMarker: (marker) => marker === LEGACY_MARKER,
  decode(bytes, pos, header) {
    header.compressed = false
    header.sizeBytes = bytes.readUint32LE(pos + 24)
    header.checksum = bytes.readUint32LE(pos + 28)
    return bytes.readUint32LE(pos + 4) === crc32c(bytes, pos + 8, pos + LEGACY_HEADER_BYTES)
  },
}

export function framingOf(format: FormatVersion): Framing {
  return format === '0.11' ? legacy : current
}

/** The four bytes that close a file. */
export function endMarker(format: FormatVersion = '0.13'): Buffer {
  const bytes = Buffer.alloc(MARKER_BYTES)
  bytes.writeInt32BE(framingOf(format).endMarker)
  return bytes
}
