import {readdirSync} from 'node:fs'
import {join} from 'node:path'
import {fileSource, type ByteSource} from './byte-source.js'
import {unlessUnreadable} from './errors.js'
import type {FileHeader} from './file-header.js'
import {LogReader} from './reader.js'

export type Extension = 'snap' | 'xlog' | 'vylog' | 'run' | 'index'

/** A log file by its name, on disk or inside an archive. */
export interface LogFile {
  /** Stands for the file in messages; on disk, its path. */
  path: string
  extension: Extension
  /** The number in the name, which for a snapshot or a log is the sum of its vclock. NaN if the name has none. */
  signature: number
  open(): ByteSource
}

export function logFileName(signature: number, extension: Extension): string {
  return `${String(signature).padStart(20, '0')}.${extension}`
}

/** Describes `path` if it is named as a log file or a gzipped copy of one is. */
export function asLogFile(path: string, open = () => fileSource(path)): LogFile | undefined {
  const extension = /\.(snap|xlog|vylog|run|index)(?:\.gz)?$/.exec(path)?.[1] as Extension | undefined
  const signature = Number(/(?:^|\/)(\d+)\.[a-z]+(?:\.gz)?$/.exec(path)?.[1])
  return extension && {path, extension, signature, open}
}

/** Orders files by signature, a snapshot before the log that follows it; files without one come last, by name. */
export function compareLogFiles(a: LogFile, b: LogFile): number {
  const rank = (file: LogFile) => (Number.isNaN(file.signature) ? Number.MAX_VALUE : file.signature)
  return rank(a) - rank(b) || (a.path < b.path ? -1 : 1)
}

/** The log files directly in a folder, oldest first. Unfinished ones (`.inprogress`) are left out. */
export function listLogFiles(directory: string): LogFile[] {
  const entries = readdirSync(directory, {withFileTypes: true}).filter((entry) => !entry.isDirectory())
  const names = new Set(entries.map((entry) => entry.name))
  return [...names]
    .filter((name) => !(name.endsWith('.gz') && names.has(name.slice(0, -'.gz'.length))))
    .flatMap((name) => asLogFile(join(directory, name)) ?? [])
    .sort(compareLogFiles)
}

/** The caller closes the reader. */
export function openLogFile(file: Pick<LogFile, 'path' | 'open'>): LogReader {
  return LogReader.from(file.open(), file.path)
}

export function readFileHeader(file: Pick<LogFile, 'path' | 'open'>): FileHeader {
  const reader = openLogFile(file)
  reader.close()
  return reader.header
}

/** The header of a file that is only being consulted: undefined if it cannot be read, for whatever reason. */
export function tryFileHeader(file: LogFile): FileHeader | undefined {
  return unlessUnreadable(() => readFileHeader(file))
}
