import {createReadStream, createWriteStream, statSync} from 'node:fs'
import {basename, dirname, join} from 'node:path'
import {pipeline} from 'node:stream/promises'
import {isBackupArchive, unpackBackup, type UnpackedBackup} from '../../backup/archive-reader.js'
import {CtlError} from '../../errors/ctl-error.js'
import {explainSystemError} from '../../errors/system-error.js'
import {scratchDir} from '../../system/scratch-path.js'
import {fileSource} from '../../xlog/byte-source.js'
import {positionOf} from '../../xlog/chain.js'
import {listLogFiles, readFileHeader, tryFileHeader, type LogFile} from '../../xlog/directory.js'
import type {Vclock} from '../../xlog/vclock.js'

export interface SourceFile extends LogFile {
  sizeBytes: number
  /** The folder that it is in. */
  origin: string
}

/** The snapshots and logs that one PATH stands for. */
export interface SourceFiles {
  files: SourceFile[]
  /** Set for a folder, and for a backup, whose files are in a temporary one until `dispose`. */
  dir?: string
  backup?: UnpackedBackup
  dispose(): void
}

/** The snapshots and logs in a folder, oldest first. */
export function filesIn(dir: string): SourceFile[] {
  return listLogFiles(dir)
    .filter(({extension}) => extension === 'snap' || extension === 'xlog')
    .map((file) => ({...file, sizeBytes: statSync(file.path).size, origin: dir}))
    .map((file) => (Number.isNaN(file.signature) ? describeFile(file.path) : file))
}

/** Goes by the file's header, since a copy may have any name. Format 0.11 has only the name to go by. */
function describeFile(path: string, label = path): SourceFile {
  const open = () => fileSource(path)
  const {kind, format, vclock} = readFileHeader({path: label, open})
  if (kind !== 'SNAP' && kind !== 'XLOG') {
    throw new CtlError(`${label} is one of vinyl's own files (${kind}), which holds no history`, [
      'name a .snap or an .xlog file, a folder of them, or a backup',
    ])
  }
  const signature = format === '0.11' ? Number(/^(\d+)\./.exec(basename(path))?.[1]) : vclock.signature
  const extension = kind === 'SNAP' ? 'snap' : 'xlog'
  return {path: label, extension, signature, open, sizeBytes: statSync(path).size, origin: dirname(path)}
}

async function openBackup(path: string, label: string): Promise<SourceFiles> {
  const backup = await unpackBackup(path)
  const files = filesIn(backup.dataDir).map((file) => ({...file, path: `${label}:${basename(file.path)}`}))
  return {files, dir: backup.dataDir, backup, dispose: () => backup.dispose()}
}

function openFile(path: string, label = path): Promise<SourceFiles> {
  if (isBackupArchive(path)) return openBackup(path, label)
  return Promise.resolve({files: [describeFile(path, label)], dispose: () => undefined})
}

/** Everything is read twice, to verify it first, and a pipe can be read only once. */
async function openPipe(path: string): Promise<SourceFiles> {
  const scratch = scratchDir()
  const copy = join(scratch.path, 'input')
  await pipeline(path === '-' ? process.stdin : createReadStream(path), createWriteStream(copy))
  const source = await openFile(copy, path === '-' ? 'standard input' : path)
  return {
    ...source,
    dispose() {
      source.dispose()
      scratch.remove()
    },
  }
}

/** Opens a file, a folder, a backup, or `-` for standard input. */
export async function openSource(path: string): Promise<SourceFiles> {
  try {
    const stats = path === '-' ? undefined : statSync(path)
    if (!stats?.isDirectory()) return await (stats?.isFile() ? openFile(path) : openPipe(path))
    const files = filesIn(path)
    if (files.length > 0) return {files, dir: path, dispose: () => undefined}
  } catch (error) {
    throw explainSystemError(error, `read ${path}`) ?? error
  }
  throw new CtlError(`there is no .snap or .xlog file in ${path}`, [
    "name an instance's own data folder, such as data/NAME",
  ])
}

/** The files of several sources as one history, oldest first. Of two logs that start together, the longer is last. */
export function mergeFiles(sources: readonly Pick<SourceFiles, 'files'>[]): SourceFile[] {
  return sources
    .flatMap(({files}) => files)
    .sort((a, b) => a.signature - b.signature || a.extension.localeCompare(b.extension) || a.sizeBytes - b.sizeBytes)
}

/**
 * The logs that can hold rows past `vclock`. Copies of one history may be cut into files at different places, so a log
 * makes needless only those before it in its own folder.
 */
export function logsPast(files: readonly SourceFile[], vclock: Vclock): SourceFile[] {
  const startsBy = (log: SourceFile) => {
    const header = log.signature <= vclock.signature ? tryFileHeader(log) : undefined
    const start = header && positionOf(log, header)
    return start ? vclock.covers(start) : log.signature <= vclock.signature
  }
  const coveredFolders = new Set<string>()
  const needed: SourceFile[] = []
  for (const log of files.filter(({extension}) => extension === 'xlog').reverse()) {
    if (coveredFolders.has(log.origin)) continue
    needed.unshift(log)
    if (startsBy(log)) coveredFolders.add(log.origin)
  }
  return needed
}
