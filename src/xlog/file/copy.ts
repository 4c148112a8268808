import {dirname, join} from 'node:path'
import {CtlError} from '../../errors/ctl-error.js'
import {explainSystemError} from '../../errors/system-error.js'
import {makeFolders} from '../../system/durable-file.js'
import {endMarker} from '../block/framing.js'
import {gunzipIfPacked} from '../bytes/gzip-source.js'
import {Draft} from './draft.js'
import type {FileHeader} from './header.js'
import type {LogFile} from './log-file.js'

const CHUNK_BYTES = 2 ** 20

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

/** The whole blocks that a scan found in a file, unpacked, and closed with the end marker even if it is still growing. */
export function copyAsRead({
  file,
  offset,
  header,
}: {
  file: LogFile
  offset: number
  header: FileHeader | undefined
}): FileCopy {
  const marker = endMarker(header?.format)
  return {sizeBytes: offset + marker.length, chunks: readChunks(file, offset, marker)}
}

export interface CopyOptions {
  /** Runs each step that uses a path of the new file. The source is read with the caller's own rights. */
  withRights?: <T>(action: () => T) => T
  onProgress?: (share: number) => void
}

/** Writes a new file under `dir`, and the folders on the way to it. All of it is durable on return. */
export function writeCopy(dir: string, name: string, copy: FileCopy, options: CopyOptions = {}): void {
  const {withRights = <T>(action: () => T) => action(), onProgress} = options
  const path = join(dir, name)
  withRights(() => makeFolders(dirname(path)))
  const draft = withRights(() => new Draft(path))
  try {
    for (const chunk of copy.chunks) {
      draft.append(chunk)
      onProgress?.(draft.sizeBytes / copy.sizeBytes)
    }
    if (draft.sizeBytes !== copy.sizeBytes) throw sourceChanged()
    withRights(() => draft.publish())
  } catch (error) {
    throw explainSystemError(error, `copy to ${path}`) ?? error
  } finally {
    withRights(() => draft.discard())
  }
}

export function sourceChanged(): CtlError {
  return new CtlError('the source changed while it was copied', ['run the command again'])
}
