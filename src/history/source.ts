import {createReadStream, createWriteStream, readdirSync, statSync} from 'node:fs'
import {dirname, join, relative} from 'node:path'
import {pipeline} from 'node:stream/promises'
import {isatty} from 'node:tty'
import {CtlError, UsageError} from '../errors/ctl-error.js'
import {explainSystemError} from '../errors/system-error.js'
import {scratchDir} from '../system/scratch-path.js'
import {fileSource, stdinSource} from '../xlog/bytes/byte-source.js'
import {unlessUnreadable} from '../xlog/errors.js'
import {asLogFile, isSnapshot, isVinylData, isXlog, listLogFiles, type LogFile} from '../xlog/file/log-file.js'
import type {UnpackedBackup} from './archive/reader.js'
import {byHeader, isDataFolder, unseenByServer, withSignatures} from './names-and-headers.js'
import type {History} from './plan.js'
import {stopAtProblem} from './problem.js'

/** Where rows are read: what one path of the command line stands for. */
export interface Source {
  /** A `stream` is standard input or a pipe, which can be read only once. */
  kind: 'file' | 'stream' | 'folder' | 'backup'
  path: string
  /** Oldest first, and vinyl's runs last. */
  files: LogFile[]
  backup?: UnpackedBackup
  /** Set for a folder that was given by its instance's name. `path` is then the folder of xlogs. */
  instance?: {
    folders: string[]
    isRunning: boolean
    /** Unix seconds. The files hold all that the instance wrote up to then; 0 if it keeps no xlogs. */
    completeAt: number
    /** A running server's files are held as they were. This lets go, so that they are read by name from now on. */
    release(): void
  }
}

export interface SourceOptions {
  /** Makes a source of each folder inside a folder too. */
  recursive?: boolean | undefined
  /** Saves a stream to a temporary file, for a reader that verifies first. */
  readsTwice?: boolean
}

export const STDIN_PATH = '-'

/** A file with another name counts as an xlog until its header says otherwise. */
export function singleFile(path: string, open = () => fileSource(path)): LogFile {
  return asLogFile(path, open) ?? {path, folder: dirname(path), extension: 'xlog', signature: NaN, open}
}

function subfolders(path: string): string[] {
  const entries = readdirSync(path, {withFileTypes: true}).filter((entry) => entry.isDirectory())
  return entries.map((entry) => entry.name).sort()
}

/** The files of a data folder, with vinyl's from `SPACE/INDEX/`. */
export function filesIn(folder: string): LogFile[] {
  const numbered = (parent: string) =>
    subfolders(parent).flatMap((name) => (/^\d+$/.test(name) ? join(parent, name) : []))
  const runs = numbered(folder).flatMap(numbered).flatMap(listLogFiles).filter(isVinylData)
  return [...withSignatures(listLogFiles(folder)), ...runs]
}

/** The files that may tell what came before and after those of a source. */
export function neighboursOf({kind, path, files}: Source): LogFile[] {
  if (kind === 'stream') return []
  return kind === 'file' ? (unlessUnreadable(() => filesIn(dirname(path))) ?? []) : files
}

export function nextXlogAfter(file: LogFile, source: Source): LogFile | undefined {
  return neighboursOf(source).find((other) => isXlog(other) && other.signature > file.signature)
}

function folderSources(path: string, recursive: boolean): Source[] {
  const files = filesIn(path)
  const own: Source[] = files.length === 0 ? [] : [{kind: 'folder', path, files}]
  const below = recursive ? subfolders(path).flatMap((name) => folderSources(join(path, name), true)) : []
  const taken = new Set(files.map((file) => file.path))
  return [...own, ...below.filter((source) => !source.files.every((file) => taken.has(file.path)))]
}

function openFolder(path: string, recursive: boolean): Source[] {
  const sources = folderSources(path, recursive)
  if (sources.length > 0) return sources
  const inner = recursive ? undefined : subfolders(path)[0]
  const example = inner === undefined ? '' : `, which may be inside this one, such as ${join(path, inner)}`
  throw new CtlError(`there are no log files in ${path}`, [
    `name the folder that holds an instance's .snap and .xlog files${example}`,
  ])
}

/** The files of a backup stay in a temporary folder until the process ends. */
async function openFile(path: string, label = path): Promise<Source> {
  const archives = asLogFile(path) ? undefined : await import('./archive/reader.js')
  if (!archives?.isBackupArchive(path)) {
    const file = {...singleFile(label, () => fileSource(path)), sizeBytes: statSync(path).size}
    return {kind: 'file', path, files: [byHeader(file)]}
  }
  const backup = await archives.unpackBackup(path)
  process.once('exit', () => backup.dispose())
  const files = filesIn(backup.dataDir).map((file) => ({
    ...file,
    path: `${label}:${relative(backup.dataDir, file.path)}`,
    backedUpAt: Date.parse(backup.manifest.createdAt) / 1000,
  }))
  return {kind: 'backup', path, files, backup}
}

async function openStream(path: string, readsTwice: boolean): Promise<Source> {
  const isStdin = path === STDIN_PATH
  if (isStdin && isatty(0)) throw new UsageError('standard input is a terminal', ['pipe a log file in, or name one'])
  const file = isStdin ? singleFile('standard input', stdinSource) : singleFile(path)
  if (!readsTwice) return {kind: 'stream', path, files: [file]}
  const scratch = scratchDir()
  process.once('exit', () => scratch.remove())
  const copy = join(scratch.path, 'input')
  await pipeline(isStdin ? process.stdin : createReadStream(path), createWriteStream(copy)).catch((error: unknown) => {
    throw explainSystemError(error, `copy ${file.path} to ${dirname(scratch.path)} (TMPDIR)`) ?? error
  })
  return openFile(copy, file.path)
}

export function checkStdinOnce(paths: readonly string[]): void {
  if (paths.filter((path) => path === STDIN_PATH).length > 1) {
    throw new UsageError('standard input can be read only once', ['give - once'])
  }
}

/** Finds the files behind every path before any is read, so that a mistyped path fails first. */
export async function openSources(paths: readonly string[], options: SourceOptions = {}): Promise<Source[]> {
  const {recursive = false, readsTwice = false} = options
  const sources: Source[] = []
  for (const path of paths) {
    try {
      const stats = path === STDIN_PATH ? undefined : statSync(path)
      if (stats?.isDirectory()) sources.push(...openFolder(path, recursive))
      else sources.push(await (stats?.isFile() ? openFile(path) : openStream(path, readsTwice)))
    } catch (error) {
      throw explainSystemError(error, `read ${(error as NodeJS.ErrnoException).path ?? path}`) ?? error
    }
  }
  return sources
}

/** The snapshots and xlogs of sources, oldest first. Of two that start together, the longer is last. */
export function mergeSources(sources: readonly Source[]): LogFile[] {
  for (const {path, files} of sources) {
    if (files.some((file) => isSnapshot(file) || isXlog(file))) continue
    throw new CtlError(`there is no snapshot or xlog in ${path}, only vinyl's own files`, [
      'name a .snap or an .xlog file, a folder of them, or a backup',
    ])
  }
  return sources
    .flatMap(({files}) => files.filter((file) => isSnapshot(file) || isXlog(file)))
    .sort(
      (a, b) =>
        a.signature - b.signature || a.extension.localeCompare(b.extension) || (a.sizeBytes ?? 0) - (b.sizeBytes ?? 0),
    )
}

/** Throws if a source is a data folder on which a server would miss a part of the history. */
export function checkSeenByServer(history: History, sources: readonly Source[]): void {
  for (const {kind, files} of sources) {
    if (kind === 'folder' && isDataFolder(files)) unseenByServer(history, files).forEach(stopAtProblem)
  }
}
