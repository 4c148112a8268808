import {CtlError, ExitCode} from '../errors/ctl-error.js'
import {compareLogFiles} from '../xlog/directory.js'
import type {Vclock} from '../xlog/vclock.js'
import {checkLogFile, isSound, unreadCheck, type FileCheck, type Problem} from './file-check.js'
import {checkFolder, instanceOf, type Recovery} from './folder-check.js'
import {resolveInputs, singleFile, type Input} from './inputs.js'

/** A file's status is that of the first of these problems that it has. */
const STATUSES = [
  ['damage', 'damaged'],
  ['unreadable', 'unreadable'],
  ['mixed-instances', 'foreign'],
  ['gap', 'gap'],
  ['misnamed', 'misnamed'],
  ['torn-tail', 'warning'],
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
  problems: Problem[]
}

export interface FolderReport extends Recovery {
  /** Two where snapshots and logs are kept apart. */
  paths: string[]
}

export interface VerifyReport {
  ok: boolean
  files: FileReport[]
  folders: FolderReport[]
}

interface CheckedInput {
  input: Pick<Input, 'kind' | 'path'>
  checks: FileCheck[]
}

function reportOf(check: FileCheck): FileReport {
  const {file, header, rows, hasEndMarker, start, end, problems} = check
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

const holds = ({checks}: CheckedInput, extension: string) => checks.some(({file}) => file.extension === extension)

/** Puts a folder that has only logs together with the one that has the snapshots of the same instance. */
function groupFolders(folders: readonly CheckedInput[]): CheckedInput[][] {
  const groups = folders.filter((folder) => holds(folder, 'snap')).map((folder) => [folder])
  for (const folder of folders.filter((candidate) => !holds(candidate, 'snap'))) {
    const home = groups.find((group) => {
      const sameInstance = instanceOf(group[0]!.checks) === instanceOf(folder.checks)
      return sameInstance && !group.some((member) => holds(member, 'xlog'))
    })
    if (home) home.push(folder)
    else groups.push([folder])
  }
  return groups
}

/** A backup that cannot be unpacked gets its line like any file, so that the other paths are still checked. */
async function checkPath(path: string, options: {recursive?: boolean}): Promise<CheckedInput[]> {
  try {
    return (await resolveInputs([path], options)).map((input) => ({input, checks: input.files.map(checkLogFile)}))
  } catch (error) {
    if (!(error instanceof CtlError) || error.exitCode !== ExitCode.damagedLog) throw error
    const checks = [unreadCheck(singleFile(path), [{kind: 'damage', message: error.message}])]
    return [{input: {kind: 'file', path}, checks}]
  }
}

/** Reads every file behind `paths` to its end, and checks each folder as a whole. */
export async function verifyLogs(paths: readonly string[], options: {recursive?: boolean}): Promise<VerifyReport> {
  const checked: CheckedInput[] = []
  for (const path of new Set(paths)) checked.push(...(await checkPath(path, options)))
  const wholes = checked.filter(({input}) => input.kind === 'folder' || input.kind === 'backup')
  const folders = groupFolders(wholes).flatMap((group) => {
    const recovery = checkFolder(group.flatMap(({checks}) => checks).sort((a, b) => compareLogFiles(a.file, b.file)))
    return recovery ? [{paths: group.map(({input}) => input.path), ...recovery}] : []
  })
  const checks = checked.flatMap((input) => input.checks)
  return {
    ok: checks.every(isSound) && folders.every((folder) => folder.recoverable),
    files: checks.map(reportOf),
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
