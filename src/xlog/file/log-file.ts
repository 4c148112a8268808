import {readdirSync, statSync} from 'node:fs'
import {dirname, join} from 'node:path'
import {fileSource, type ByteSource} from '../bytes/byte-source.js'
import {unlessUnreadable} from '../errors.js'
import {Vclock} from '../vclock.js'
import type {FileHeader} from './header.js'
import {LogReader} from './reader.js'

export type Extension = 'snap' | 'xlog' | 'vylog' | 'run' | 'index'

/** A log file by its name, on disk or inside an archive. */
export interface LogFile {
  /** Stands for the file in messages; on disk, its path. */
  path: string
  /** The folder that it is in. */
  folder: string
  /** Known where the file is on disk. */
  sizeBytes?: number | undefined
  /** A moment by which it was written, in Unix seconds. The date of a copy does not tell. */
  writtenBy?: number | undefined
  /** When the archive that holds it was made, which may be long after it was written. */
  backedUpAt?: number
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
  return extension && {path, folder: dirname(path), extension, signature, open}
}

/** Orders files by signature, a snapshot before the log that follows it; files without one come last, by name. */
export function compareLogFiles(a: LogFile, b: LogFile): number {
  const rank = (file: LogFile) => (Number.isNaN(file.signature) ? Number.MAX_VALUE : file.signature)
  return rank(a) - rank(b) || (a.path < b.path ? -1 : 1)
}

/** The log files among the names of a folder, oldest first. Unfinished ones (`.inprogress`) are left out. */
export function logFilesAmong(names: readonly string[], directory: string, open = fileSource): LogFile[] {
  const present = new Set(names)
  return names
    .filter((name) => !(name.endsWith('.gz') && present.has(name.slice(0, -'.gz'.length))))
    .map((name) => join(directory, name))
    .flatMap((path) => asLogFile(path, () => open(path)) ?? [])
    .sort(compareLogFiles)
}

export function listLogFiles(directory: string): LogFile[] {
  return logFilesAmong(readdirSync(directory), directory).flatMap((file) => {
    // Opening a pipe would wait for ever. A name that leads nowhere stays, so that its reader says so.
    const stats = statSync(file.path, {throwIfNoEntry: false})
    return stats?.isFile() === false ? [] : {...file, sizeBytes: stats?.size}
  })
}

/** The last part of a file's path, on disk or inside an archive. */
export const nameOf = ({path}: Pick<LogFile, 'path'>) => /[^/:]*$/.exec(path)![0]
export const isXlog = (file: LogFile) => file.extension === 'xlog'
export const isVinylData = (file: LogFile) => file.extension === 'run' || file.extension === 'index'
export const isSnapshot = (file: LogFile) => file.extension === 'snap'

/** Where an xlog starts, or a snapshot stands. Format 0.11 says so only in the file's name; undefined if that does not. */
export function positionOf(file: Pick<LogFile, 'signature'>, header: FileHeader): Vclock | undefined {
  if (header.format !== '0.11') return header.vclock.clone()
  if (Number.isNaN(file.signature)) return undefined
  return new Vclock([[0, Math.max(0, header.kind === 'SNAP' ? file.signature : file.signature - 1)]])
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

/** When a snapshot was taken, or an xlog's first row written; 0 if the file does not say. */
export function firstRowTime(file: LogFile): number {
  const reader = openLogFile(file)
  try {
    return reader.next()?.timestamp ?? 0
  } finally {
    reader.close()
  }
}

/** The header of a file that is only being consulted: undefined if it cannot be read, for whatever reason. */
export function tryFileHeader(file: LogFile): FileHeader | undefined {
  return unlessUnreadable(() => readFileHeader(file))
}
