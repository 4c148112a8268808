import {CtlError, ExitCode} from '../errors/ctl-error.js'
import {quoteForShell} from '../system/shell-word.js'
import type {FileHeader} from '../xlog/file/header.js'
import {
  compareLogFiles,
  isSnapshot,
  isVinylData,
  isXlog,
  logFileName,
  nameOf,
  tryFileHeader,
  type Extension,
  type LogFile,
} from '../xlog/file/log-file.js'
import {xlogsPast, type History} from './plan.js'
import {FileProblem, foreignFile, stopAtProblem} from './problem.js'

/** What the names and headers of a set of files show, with no row read. */

/** A server looks at no other name. */
export const hasServersName = (file: LogFile) => /^\d{20}\.[a-z]+$/.test(nameOf(file))

/** A copy may have any name, so its header says what it is. Format 0.11 has only the name to go by. */
export function byHeader(file: LogFile): LogFile {
  const header = tryFileHeader(file)
  if (!header) return file
  const signature = header.format === '0.11' ? Number(/^\d+(?=\.)/.exec(nameOf(file))?.[0]) : header.vclock.signature
  return {...file, signature, extension: header.kind.toLowerCase() as Extension}
}

/** Puts the files whose names have no number in their places among the others. */
export function withSignatures(files: readonly LogFile[]): LogFile[] {
  return files.map((file) => (Number.isNaN(file.signature) ? byHeader(file) : file)).sort(compareLogFiles)
}

/** The instance that files belong to: that of their newest snapshot, or else of the newest other file that names one. */
export function instanceOf(files: readonly LogFile[]): string | undefined {
  const uuidOf = (file: LogFile) => (isVinylData(file) ? undefined : tryFileHeader(file)?.instanceUuid)
  const witness = files.filter(isSnapshot).findLast(uuidOf) ?? files.findLast(uuidOf)
  return witness && uuidOf(witness)
}

function misnamed(
  {path}: LogFile,
  brief: string,
  advice = 'give the file the name that it was written with',
): FileProblem {
  return new FileProblem('misnamed', path, brief, {suggestions: [advice]})
}

function identityProblem(file: LogFile, header: FileHeader, instanceUuid: string | undefined): FileProblem | undefined {
  if (header.instanceUuid && instanceUuid && header.instanceUuid !== instanceUuid) {
    return foreignFile(file.path, header.instanceUuid, instanceUuid)
  }
  if (header.isExcerpt) {
    const suggestions = ['keep it apart from whole files, and read or play it alone']
    return new FileProblem('gap', file.path, 'it is an excerpt, with chosen rows only', {offset: 0, suggestions})
  }
  if (header.kind.toLowerCase() !== file.extension) {
    return misnamed(file, `it is named .${file.extension}, but its header says ${header.kind}`)
  }
  const {signature} = header.vclock
  if (header.format === '0.11' || signature === file.signature) return undefined
  return misnamed(file, `its name should be ${signature}, the sum of its vclock, or a server refuses it`)
}

/** The files that are not what their names and their company say, so that no choice among them can be trusted. */
export function identityProblems(files: readonly LogFile[]): FileProblem[] {
  const instanceUuid = instanceOf(files)
  return files.flatMap((file) => {
    const header = isVinylData(file) ? undefined : tryFileHeader(file)
    return (header && identityProblem(file, header, instanceUuid)) ?? []
  })
}

/** Whether a server could be started on a folder's files. One with xlogs alone, or gzipped throughout, holds copies. */
export function isDataFolder(files: readonly LogFile[]): boolean {
  return files.some(isSnapshot) && files.some(hasServersName)
}

/** The files of a history that a server on the folder of `files` would not see, and so would start without. */
export function unseenByServer({snapshot, xlogs}: History, files: readonly LogFile[]): FileProblem[] {
  const seen = new Set(files.filter(hasServersName).map(nameOf))
  const needed = files.filter((file) => file === snapshot || xlogs.includes(file))
  return needed.flatMap((file) => {
    const name = logFileName(file.signature, file.extension)
    if (seen.has(name) || tryFileHeader(file)?.format === '0.11') return []
    return file.path.endsWith('.gz')
      ? misnamed(
          file,
          'it is gzipped, so a server would start without its rows',
          `unpack it: gunzip ${quoteForShell(file.path)}`,
        )
      : misnamed(file, 'a server looks for no such name, and would start without its rows', `rename it to ${name}`)
  })
}

/**
 * The history that a server recovers from its folders; undefined if they hold none. It throws where a server would
 * start with rows missing, or write over them.
 */
export function planStart(
  files: readonly LogFile[],
  {memtxDir, walDir}: {memtxDir: string; walDir: string},
): (History & {snapshot: LogFile}) | undefined {
  const newest = files.findLast(isSnapshot)
  const snapshot =
    files.find((file) => isSnapshot(file) && file.signature === newest?.signature && hasServersName(file)) ?? newest
  if (!snapshot) {
    if (!files.some(isXlog)) return undefined
    throw new CtlError(
      `${walDir} holds logs, but ${memtxDir} has no snapshot`,
      ['check memtx_dir, or restore the snapshot; to start empty, move the logs away'],
      ExitCode.damagedLog,
    )
  }
  const start = tryFileHeader(snapshot)?.vclock
  const history = {snapshot, start, xlogs: start ? xlogsPast(files, start) : []}
  unseenByServer(history, files).forEach(stopAtProblem)
  return history
}
