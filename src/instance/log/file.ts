import {closeSync, constants, fstatSync, openSync, readSync} from 'node:fs'
import {CtlError} from '../../errors/ctl-error.js'

const CHUNK_BYTES = 64 * 1024
const NEWLINE = 0x0a

/** Opens a log for reading. It must be a plain file, as a pipe or a device could block for ever. */
export function openLog(path: string): number {
  const fd = openSync(path, constants.O_RDONLY | constants.O_NONBLOCK)
  if (fstatSync(fd).isFile()) return fd
  closeSync(fd)
  throw new CtlError(`the log ${path} is not a plain file`, ['read it where that device or pipe leads'])
}

/** Up to one chunk of the bytes from `start` to `end`. */
export function readChunk(fd: number, start: number, end = Infinity): Buffer {
  const bytes = Buffer.allocUnsafe(Math.min(CHUNK_BYTES, end - start))
  return bytes.subarray(0, readSync(fd, bytes, 0, bytes.length, start))
}

/** The offset at which the last `count` lines of a file start. It reads no more than those. */
export function offsetOfLastLines(fd: number, count: number): number {
  const {size} = fstatSync(fd)
  if (count === 0) return size
  let wanted = count
  // The last byte ends the last line, whether or not it is a newline.
  for (let end = size - 1; end > 0; end -= CHUNK_BYTES) {
    const start = Math.max(0, end - CHUNK_BYTES)
    const chunk = readChunk(fd, start, end)
    for (let at = chunk.length - 1; at >= 0; at--) {
      if (chunk[at] === NEWLINE && --wanted === 0) return start + at + 1
    }
  }
  return 0
}

/** A place in a log. */
export interface LogMark {
  path: string
  offset: number
}

/** The last lines written after a mark, to go with a message: none if the log cannot be read. */
export function linesSince({path, offset}: LogMark, count: number): string[] {
  let fd
  try {
    fd = openLog(path)
    const start = Math.max(offset, offsetOfLastLines(fd, count), fstatSync(fd).size - CHUNK_BYTES)
    return readChunk(fd, start).toString().split('\n').filter(Boolean)
  } catch {
    return []
  } finally {
    if (fd !== undefined) closeSync(fd)
  }
}
