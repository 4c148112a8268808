import {closeSync, fstatSync, openSync, readSync} from 'node:fs'
import {errorCode} from '../../errors/system-error.js'
import {sleepSync} from '../../system/blocking-io.js'

/** Where a reader gets its bytes. */
export interface ByteSource {
  /** Whether `read` honours its `position`. Any other source is read once, in order. */
  readonly seekable: boolean
  /** Reads up to `length` bytes into `target` at `offset`, and returns how many: 0 only at the end. */
  read(target: Buffer, offset: number, length: number, position: number): number
  close(): void
}

const RETRY_MS = 2

/** Reads an open file, pipe or terminal. Closing the source closes `fd`. */
function descriptorSource(fd: number, seekable: boolean): ByteSource {
  return {
    seekable,
    read(target, offset, length, position) {
      for (;;) {
        try {
          return readSync(fd, target, offset, length, seekable ? position : null)
        } catch (error) {
          // An inherited pipe may be non-blocking.
          if (errorCode(error) !== 'EAGAIN') throw error
          sleepSync(RETRY_MS)
        }
      }
    },
    close: () => closeSync(fd),
  }
}

export function fileSource(path: string): ByteSource {
  const fd = openSync(path, 'r')
  return descriptorSource(fd, fstatSync(fd).isFile())
}

export function stdinSource(): ByteSource {
  return {...descriptorSource(0, false), close: () => undefined}
}

export function bufferSource(bytes: Buffer): ByteSource {
  return {
    seekable: true,
    read: (target, offset, length, position) =>
      position >= bytes.length ? 0 : bytes.copy(target, offset, position, position + length),
    close: () => undefined,
  }
}

/** The first `size` bytes of a source (fewer if it is shorter), and a source that still starts with them. */
export function peek(source: ByteSource, size: number): {head: Buffer; source: ByteSource} {
  const buffer = Buffer.allocUnsafe(size)
  let filled = 0
  for (let count = 1; count > 0 && filled < size; filled += count) {
    count = source.read(buffer, filled, size - filled, filled)
  }
  const head = buffer.subarray(0, filled)
  if (source.seekable) return {head, source}
  const read: ByteSource['read'] = (target, offset, length, position) =>
    (position < filled ? bufferSource(head) : source).read(target, offset, length, position)
  return {head, source: {seekable: false, read, close: () => source.close()}}
}

/** Thrown by a source whose own container, such as gzip, is damaged. */
export class BrokenSourceError extends Error {
  override name = 'BrokenSourceError'
}
