import type {Engine} from '../../config/engine/engines.js'
import {ExitCode, UsageError} from '../../errors/ctl-error.js'
import {FileScan} from '../../history/file-scan.js'
import {instanceOf} from '../../history/names-and-headers.js'
import {FileProblem, ignoreProblem, isDamage} from '../../history/problem.js'
import {isInRepository} from '../../history/repository/marker.js'
import {singleFile, type Source} from '../../history/source.js'
import {checkFolder, type Verdict} from '../../history/verdict.js'
import {findSourceInstance, resolveSources, type ResolveOptions} from '../../instance/data/sources.js'
import {compareLogFiles, isSnapshot, isXlog, type LogFile} from '../../xlog/file/log-file.js'
import type {Vclock} from '../../xlog/vclock.js'
import type {Trial} from './trial.js'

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
  restore?: Trial
}

export interface VerifyOptions extends ResolveOptions {
  /** Also loads each history into a private engine. */
  restore?: boolean | undefined
  engine?: Engine | undefined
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

/** What cannot be unpacked or fetched gets its line like any file, so that the rest is still checked. */
async function openOrReport(path: string, open: () => Promise<Source[]>): Promise<Source[]> {
  try {
    return await open()
  } catch (error) {
    if (!isDamage(error)) throw error
    const refuse = () => {
      throw new FileProblem('damage', path, error.message, error)
    }
    return [{kind: 'file', path, files: [singleFile(path, refuse)]}]
  }
}

async function verifySources(sources: Source[], options: VerifyOptions): Promise<VerifyReport> {
  const checked = new Map<LogFile, FileScan>()
  const folders: FolderReport[] = []
  for (const group of groupFolders(sources.filter(isWhole))) {
    const files = group.flatMap((source) => source.files).sort(compareLogFiles)
    const {scans, verdict} = checkFolder(files)
    for (const scan of scans) checked.set(scan.file, scan)
    if (!files.some((file) => isSnapshot(file) || isXlog(file))) continue
    const trials = options.restore && verdict.recoverable ? await import('./trial.js') : undefined
    const restore = await trials?.tryRestore({...group[0]!, files}, options.engine)
    const paths = group.flatMap(({path, instance}) => instance?.folders ?? path)
    folders.push({paths, ...verdict, ...(restore && {restore})})
  }
  const scans = sources
    .flatMap(({files}) => files)
    .map((file) => checked.get(file) ?? new FileScan(file, ignoreProblem).drain())
  return {
    ok:
      scans.every((scan) => scan.isSound) &&
      folders.every(({recoverable, restore}) => recoverable && restore?.ok !== false),
    files: scans.map(reportOf),
    folders,
  }
}

/** One chain at a time, so that TMPDIR needs room for no more. */
async function verifyRepository(path: string, options: VerifyOptions): Promise<VerifyReport[]> {
  const {eachChain} = await import('../../history/repository/open-source.js')
  const reports: VerifyReport[] = []
  for (const chain of await eachChain(path)) {
    const sources = await openOrReport(chain.path, chain.fetch)
    reports.push(await verifySources(sources, options))
    for (const {backup} of sources) backup?.dispose()
  }
  return reports
}

/** Reads every file behind `paths` to its end, and checks each folder as a whole. */
export async function verifyLogs(paths: readonly string[], options: VerifyOptions): Promise<VerifyReport> {
  const [sources, repositories]: [Source[], string[]] = [[], []]
  for (const path of new Set(paths)) {
    if (isInRepository(path) && !(await findSourceInstance(path, options))) repositories.push(path)
    else sources.push(...(await openOrReport(path, () => resolveSources([path], options))))
  }
  const reports = [await verifySources(sources, options)]
  for (const path of repositories) reports.push(...(await verifyRepository(path, options)))
  const [files, folders] = [reports.flatMap((report) => report.files), reports.flatMap((report) => report.folders)]
  const ok = reports.every((report) => report.ok)
  if (!options.restore || !ok || folders.length > 0) return {ok, files, folders}
  throw new UsageError('--restore needs a snapshot with its logs, not files alone', [
    'name an instance, a data folder, a backup or a repository',
  ])
}

/** A file that could not be read at all, or sound data that the engine would not load, is a failure to verify, which is not yet damage. */
export function exitCodeOf({ok, files, folders}: VerifyReport): ExitCode {
  if (ok) return ExitCode.ok
  const failed = files.filter(({status}) => status !== 'ok' && status !== 'warning')
  if (failed.length === 0 && folders.every(({recoverable}) => recoverable)) return ExitCode.failed
  return failed.length > 0 && failed.every(({status}) => status === 'unreadable')
    ? ExitCode.failed
    : ExitCode.damagedLog
}
