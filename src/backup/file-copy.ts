import {openLogFile, type LogFile} from '../xlog/directory.js'
import {endMarker} from '../xlog/framing.js'
import {gunzipIfPacked} from '../xlog/gzip-source.js'
import type {LogReader} from '../xlog/reader.js'

const CHUNK_BYTES = 2 ** 20
const ROWS_PER_REPORT = 16_384

/** The contents of a log file, to be read once. */
export interface FileCopy {
  sizeBytes: number
  chunks: Iterable<Buffer>
}

export function copyOfBytes(bytes: Buffer): FileCopy {
  return {sizeBytes: bytes.length, chunks: [bytes]}
}

function* readChunks(file: LogFile, sizeBytes: number, marker: Buffer): Generator<Buffer> {
  const source = gunzipIfPacked(file.open())
  try {
    for (let position = 0; position < sizeBytes;) {
      const chunk = Buffer.allocUnsafe(Math.min(CHUNK_BYTES, sizeBytes - position))
      const count = source.read(chunk, 0, chunk.length, position)
      if (count === 0) return
      position += count
      yield chunk.subarray(0, count)
    }
    yield marker
  } finally {
    source.close()
  }
}

/** The whole blocks that a reader found in a file, closed with the end marker even if the file is still growing. */
export function copyAsRead(file: LogFile, {blockOffset, header}: LogReader): FileCopy {
  const marker = endMarker(header.format)
  return {sizeBytes: blockOffset + marker.length, chunks: readChunks(file, blockOffset, marker)}
}

/** Checks every checksum of a file first. Throws DamagedLogError. */
export function verifiedCopy(file: LogFile, onProgress?: (offset: number) => void): FileCopy {
  const reader = openLogFile(file)
  try {
    for (let rows = 1; reader.next(); rows++) if (rows % ROWS_PER_REPORT === 0) onProgress?.(reader.offset)
    return copyAsRead(file, reader)
  } finally {
    reader.close()
  }
}
