import {createHash} from 'node:crypto'
import {
  closeSync,
  createReadStream,
  existsSync,
  mkdirSync,
  openSync,
  readFileSync,
  readSync,
  statSync,
  writeFileSync,
} from 'node:fs'
import {dirname, join} from 'node:path'
import {pipeline} from 'node:stream'
import {constants, createGunzip, gunzipSync} from 'node:zlib'
import type {ReadEntry} from 'tar'
import {CtlError, messageOf} from '../../errors/ctl-error.js'
import {explainSystemError} from '../../errors/system-error.js'
import {scratchDir} from '../../system/scratch-path.js'
import {
  DamagedBackupError,
  DATA_FOLDER,
  isBackupEntry,
  MANIFEST_ENTRY,
  parseManifest,
  SCRIPT_ENTRY,
  type Manifest,
  type ManifestFile,
} from './manifest.js'

const MAX_MANIFEST_BYTES = 64 * 2 ** 20
const HEAD_BYTES = 4096
const TAR_MAGIC_OFFSET = 257

/** A backup in a temporary folder, which `dispose` or the end of the process removes. */
export interface UnpackedBackup {
  manifest: Manifest
  /** A plain data folder: the snapshot, the logs, and vinyl's files. */
  dataDir: string
  scriptPath: string | undefined
  dispose(): void
}

interface Contents {
  files: Map<string, ManifestFile>
  /** Entries that no backup has. They are never written. */
  strays: string[]
}

function readHead(path: string): Buffer {
  const fd = openSync(path, 'r')
  try {
    const head = Buffer.alloc(HEAD_BYTES)
    return head.subarray(0, readSync(fd, head))
  } finally {
    closeSync(fd)
  }
}

function isGzip(head: Buffer): boolean {
  return head[0] === 0x1f && head[1] === 0x8b
}

/** Tells a backup from a log, gzipped or not: by its name or, failing that, its first bytes. */
export function isBackupArchive(path: string): boolean {
  try {
    if (!statSync(path).isFile()) return false
    if (/\.(tar\.gz|tgz|tar)$/.test(path)) return true
    const head = readHead(path)
    const plain = isGzip(head) ? gunzipSync(head, {finishFlush: constants.Z_SYNC_FLUSH}) : head
    return plain.toString('latin1', TAR_MAGIC_OFFSET, TAR_MAGIC_OFFSET + 5) === 'ustar'
  } catch {
    // Whoever reads it as a log names the trouble.
    return false
  }
}

function saveEntry(entry: ReadEntry, dir: string, contents: Contents): void {
  const path = entry.path.replace(/^\.\//, '')
  if (entry.type !== 'File' || !isBackupEntry(path) || contents.files.has(path)) {
    if (entry.type !== 'Directory') contents.strays.push(entry.path)
    entry.resume()
    return
  }
  const file = {path, sizeBytes: 0, sha256: ''}
  contents.files.set(path, file)
  mkdirSync(dirname(join(dir, path)), {recursive: true})
  const fd = openSync(join(dir, path), 'wx', 0o600)
  const hash = createHash('sha256')
  entry.on('end', () => {
    closeSync(fd)
    file.sha256 = hash.digest('hex')
  })
  entry.on('data', (chunk: Buffer) => {
    writeFileSync(fd, chunk)
    hash.update(chunk)
    file.sizeBytes += chunk.length
  })
}

async function extract(archive: string, dir: string): Promise<Contents> {
  const {Parser} = await import('tar/parse')
  const contents: Contents = {files: new Map(), strays: []}
  // Entries are taken synchronously, so every failure surfaces in `write` or `end`.
  const parser = new Parser({strict: true, onReadEntry: (entry) => saveEntry(entry, dir, contents)})
  parser.on('ignoredEntry', (entry: ReadEntry) => contents.strays.push(entry.path))
  const packed = createReadStream(archive, {highWaterMark: 2 ** 20})
  // As a stage of `pipeline`, the loop's own failure, such as a full disk, would come out as a bare abort.
  const chunks = isGzip(readHead(archive))
    ? pipeline(packed, createGunzip({chunkSize: 2 ** 18}), () => undefined)
    : packed
  for await (const chunk of chunks) parser.write(chunk as Buffer)
  parser.end()
  return contents
}

function checkContents(archive: string, dir: string, {files, strays}: Contents): Manifest {
  const damaged = (reason: string) => new DamagedBackupError(archive, reason)
  const manifestFile = files.get(MANIFEST_ENTRY)
  if (!manifestFile) throw damaged(`it has no ${MANIFEST_ENTRY}, so it is cut short or \`ctl backup\` did not make it`)
  if (manifestFile.sizeBytes > MAX_MANIFEST_BYTES) throw damaged(`${MANIFEST_ENTRY} is larger than 64 MiB`)
  const manifest = parseManifest(readFileSync(join(dir, MANIFEST_ENTRY), 'utf8'), archive)
  for (const {path, sizeBytes, sha256} of manifest.files) {
    const found = files.get(path)
    if (!found) throw damaged(`${path} is missing`)
    if (found.sizeBytes !== sizeBytes || found.sha256 !== sha256) throw damaged(`${path} has the wrong checksum`)
  }
  const listed = new Set([MANIFEST_ENTRY, ...manifest.files.map((file) => file.path)])
  const stray = strays[0] ?? [...files.keys()].find((path) => !listed.has(path))
  if (stray !== undefined) throw damaged(`it holds ${stray}, which is no part of a backup`)
  return manifest
}

/** Unpacks a backup under TMPDIR and checks it against its manifest. Throws DamagedBackupError. */
export async function unpackBackup(archive: string): Promise<UnpackedBackup> {
  const scratch = scratchDir()
  try {
    const manifest = checkContents(archive, scratch.path, await extract(archive, scratch.path))
    const scriptPath = join(scratch.path, SCRIPT_ENTRY)
    return {
      manifest,
      dataDir: join(scratch.path, DATA_FOLDER),
      scriptPath: existsSync(scriptPath) ? scriptPath : undefined,
      dispose: () => scratch.remove(),
    }
  } catch (error) {
    scratch.remove()
    if (error instanceof CtlError) throw error
    const action = `unpack ${archive} in ${dirname(scratch.path)} (TMPDIR)`
    throw explainSystemError(error, action) ?? new DamagedBackupError(archive, messageOf(error))
  }
}
