import {createHash, randomBytes} from 'node:crypto'
import {createWriteStream, openSync} from 'node:fs'
import {pipeline} from 'node:stream/promises'
import {constants, createGzip} from 'node:zlib'
import {Header} from 'tar/header'
import {CtlError} from '../errors/ctl-error.js'
import {explainSystemError} from '../errors/system-error.js'
import {MANIFEST_ENTRY, type Manifest, type ManifestFile} from '../history/archive/manifest.js'
import {publish} from '../system/durable-file.js'
import {scratchPath} from '../system/scratch-path.js'
import type {Progress} from '../terminal/progress.js'
import {copyOfBytes, type FileCopy} from '../xlog/file/copy.js'

const BLOCK_BYTES = 512
const OWNER_ONLY = 0o600

export interface ArchiveEntry extends FileCopy {
  path: string
}

function* packEntry({path, sizeBytes, chunks}: ArchiveEntry, mtime: Date): Generator<Buffer, ManifestFile> {
  const header = Buffer.alloc(BLOCK_BYTES)
  new Header({path, size: sizeBytes, type: 'File', mode: OWNER_ONLY, uid: 0, gid: 0, mtime}).encode(header)
  yield header
  const hash = createHash('sha256')
  let packedBytes = 0
  for (const chunk of chunks) {
    hash.update(chunk)
    packedBytes += chunk.length
    yield chunk
  }
  if (packedBytes !== sizeBytes) throw new CtlError(`${path} changed while it was copied`, ['run the backup again'])
  yield Buffer.alloc((BLOCK_BYTES - (sizeBytes % BLOCK_BYTES)) % BLOCK_BYTES)
  return {path, sizeBytes, sha256: hash.digest('hex')}
}

/** The manifest goes last: it lists the checksums, and an archive that is cut short anywhere lacks it. */
function* packAll(entries: ArchiveEntry[], manifest: Manifest): Generator<Buffer> {
  const mtime = new Date(manifest.createdAt)
  for (const entry of entries) manifest.files.push(yield* packEntry(entry, mtime))
  yield* packEntry(
    {path: MANIFEST_ENTRY, ...copyOfBytes(Buffer.from(`${JSON.stringify(manifest, undefined, 2)}\n`))},
    mtime,
  )
  yield Buffer.alloc(2 * BLOCK_BYTES)
}

function* reporting(chunks: Iterable<Buffer>, report: (bytesSoFar: number) => void): Generator<Buffer> {
  let bytesSoFar = 0
  for (const chunk of chunks) {
    report((bytesSoFar += chunk.length))
    yield chunk
  }
}

/** Writes a .tar.gz that only its owner can read. It has the name `path` only once it is whole and durable. */
export async function writeArchive(
  path: string,
  entries: ArchiveEntry[],
  facts: Omit<Manifest, 'files'>,
  progress?: Progress,
): Promise<Manifest> {
  const manifest: Manifest = {...facts, files: []}
  const partial = scratchPath(`${path}.${randomBytes(4).toString('hex')}.inprogress`)
  try {
    const file = createWriteStream('', {fd: openSync(partial.path, 'wx', OWNER_ONLY)})
    const totalBytes = entries.reduce((sum, entry) => sum + entry.sizeBytes, 0)
    const chunks = reporting(packAll(entries, manifest), (bytes) => progress?.update('packing', bytes, totalBytes))
    // Snapshots are compressed already, so a higher level costs much time for little.
    await pipeline(chunks, createGzip({level: constants.Z_BEST_SPEED, chunkSize: 2 ** 18}), file)
    publish(partial.path, path)
    return manifest
  } catch (error) {
    throw explainSystemError(error, `write ${path}`) ?? error
  } finally {
    partial.remove()
  }
}
