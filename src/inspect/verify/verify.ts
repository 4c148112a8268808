import {ExitCode} from '../../errors/ctl-error.js'
import {FileScan} from '../../history/file-scan.js'
import {instanceOf} from '../../history/names-and-headers.js'
import {FileProblem, ignoreProblem, isDamage} from '../../history/problem.js'
import {singleFile, type Source} from '../../history/source.js'
import {checkFolder, type Verdict} from '../../history/verdict.js'
import {resolveSources, type ResolveOptions} from '../../instance/data/sources.js'
import {compareLogFiles, isSnapshot, isXlog, type LogFile} from '../../xlog/file/log-file.js'
import type {Vclock} from '../../xlog/vclock.js'

/** A file's status is that of the first of these problems that it has. */
const STATUSES = [
  ['damage', 'damaged'],
  ['unreadable', 'unreadable'],
  ['mixed-instances', 'foreign'],
  ['gap', 'gap'],
  ['misnamed', 'misnamed'],
  ['torn-tail', 'warning'],
  ['clock', 'warning'],
] as const

export interface FileReport {
  path: string
  status: 'ok' | (typeof STATUSES)[number][1]
  kind: string | null
  format: string | null
  instanceUuid: string | null
  rows: number
  hasEndMarker: boolean
  /** Where a log starts, or a snapshot stands. */
  vclock: Vclock | null
  /** The position after the last row of a log. */
  endVclock: Vclock | null
  problems: FileProblem[]
}

export interface FolderReport extends Verdict {
  /** Two where snapshots and logs are kept apart. */
  paths: string[]
}

export interface VerifyReport {
  ok: boolean
  files: FileReport[]
  folders: FolderReport[]
}

function reportOf({file, header, rows, hasEndMarker, start, end, problems}: FileScan): FileReport {
  return {
    path: file.path,
    status: STATUSES.find(([kind]) => problems.some((problem) => problem.kind === kind))?.[1] ?? 'ok',
    kind: header?.kind ?? null,
    format: header?.format ?? null,
    instanceUuid: header?.instanceUuid ?? null,
    rows,
    hasEndMarker,
    vclock: start ?? null,
    endVclock: end ?? null,
    problems,
  }
}

const isWhole = ({kind}: Source) => kind === 'folder' || kind === 'backup'

/** Puts folders that have only xlogs, or only vinyl's files, together with the snapshots of the same instance. */
function groupFolders(folders: readonly Source[]): Source[][] {
  const groups = folders.filter(({files}) => files.some(isSnapshot)).map((folder) => [folder])
  for (const folder of folders.filter(({files}) => !files.some(isSnapshot))) {
    const overlaps = ({files}: Source) =>
      files.some(({extension}) => folder.files.some((file) => file.extension === extension))
    const home = groups.find(
      (group) => instanceOf(group[0]!.files) === instanceOf(folder.files) && !group.some(overlaps),
    )
    if (home) home.push(folder)
    else groups.push([folder])
  }
  return groups
}

/** A backup that cannot be unpacked gets its line like any file, so that the other paths are still checked. */
async function openOrReport(path: string, options: ResolveOptions): Promise<Source[]> {
  try {
    return await resolveSources([path], options)
  } catch (error) {
    if (!isDamage(error)) throw error
    const open = () => {
      throw new FileProblem('damage', path, error.message, error)
    }
    return [{kind: 'file', path, files: [singleFile(path, open)]}]
  }
}

/** Reads every file behind `paths` to its end, and checks each folder as a whole. */
export async function verifyLogs(paths: readonly string[], options: ResolveOptions): Promise<VerifyReport> {
  const sources: Source[] = []
  for (const path of new Set(paths)) sources.push(...(await openOrReport(path, options)))
  const checked = new Map<LogFile, FileScan>()
  const folders = groupFolders(sources.filter(isWhole)).flatMap((group) => {
    const files = group.flatMap((source) => source.files).sort(compareLogFiles)
    const {scans, verdict} = checkFolder(files)
    for (const scan of scans) checked.set(scan.file, scan)
    return files.some((file) => isSnapshot(file) || isXlog(file))
      ? [{paths: group.flatMap(({path, instance}) => instance?.folders ?? path), ...verdict}]
      : []
  })
  const scans = sources
    .flatMap(({files}) => files)
    .map((file) => checked.get(file) ?? new FileScan(file, ignoreProblem).drain())
  return {
    ok: scans.every((scan) => scan.isSound) && folders.every((folder) => folder.recoverable),
    files: scans.map(reportOf),
    folders,
  }
}

/** A file that could not be read at all is a failure to verify, which is not yet damage. */
export function exitCodeOf({ok, files}: VerifyReport): ExitCode {
  if (ok) return ExitCode.ok
  const failed = files.filter(({status}) => status !== 'ok' && status !== 'warning')
  return failed.length > 0 && failed.every(({status}) => status === 'unreadable')
    ? ExitCode.failed
    : ExitCode.damagedLog
}
