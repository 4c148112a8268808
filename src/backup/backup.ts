import {closeSync, constants, existsSync, lstatSync, openSync, readFileSync, statSync} from 'node:fs'
import {scriptOf, type DataPaths, type Instance} from '../config/instance.js'
import {asUser, serviceUser} from '../config/service-user.js'
import {CtlError, ExitCode} from '../errors/ctl-error.js'
import {errorCode} from '../errors/system-error.js'
import {DATA_FOLDER, FORMAT_VERSION, SCRIPT_ENTRY, type Manifest} from '../history/archive/manifest.js'
import {hasServersName, planStart, unseenByServer} from '../history/names-and-headers.js'
import {describeVclock} from '../history/point/describe.js'
import {stopAtProblem} from '../history/problem.js'
import {RowReader} from '../history/row-reader.js'
import {callInstance, ControlError} from '../instance/control.js'
import {findActualPaths} from '../instance/data/actual-paths.js'
import type {Progress} from '../terminal/progress.js'
import {copyAsRead, copyOfBytes, type FileCopy} from '../xlog/file/copy.js'
import {nameOf} from '../xlog/file/log-file.js'
import {Vclock} from '../xlog/vclock.js'
import {writeArchive, type ArchiveEntry} from './archive-writer.js'
import {findCheckpoint, snapshotName, type Checkpoint} from '../history/checkpoint.js'
import {HeldFiles} from '../instance/data/held-files.js'
import positionQuery from './position-query.lua'

/** A file can be collected between the listing of its folder and its opening. */
const MAX_ATTEMPTS = 5
const ROWS_PER_REPORT = 16_384

export interface BackupOptions {
  out: string
  /** Whether to replace a file at `out`. */
  force: boolean
  progress: Progress
  /** May read the verified files while they are held. The backup has their rows up to `end`. */
  inspect?: (history: Checkpoint['history'], end: Vclock) => void
}

/** The output of `backup --json`. */
export type BackupReport = Manifest & {archive: string; sizeBytes: number}

interface Contents {
  entries: ArchiveEntry[]
  history: Checkpoint['history']
  instanceUuid: string
  vclock: Vclock
}

function checkOut({out, force}: BackupOptions): void {
  const existing = lstatSync(out, {throwIfNoEntry: false})
  if (!existing || (force && existing.isFile())) return
  if (existing.isFile()) throw new CtlError(`${out} exists`, ['choose another name, or add --force to replace it'])
  throw new CtlError(`${out} is not a plain file`, ['give --out the name of the archive, such as backup.tar.gz'])
}

/** Where a running instance stands, with its files brought up to there. Undefined if it cannot say. */
async function askPosition(instance: Instance, progress: Progress): Promise<Vclock | undefined> {
  type Answer = {vclock: [number, number][]; needsSnapshot: boolean} | undefined
  try {
    const answer = await callInstance<Answer>(instance, positionQuery)
    if (answer?.needsSnapshot) await callInstance(instance, 'box.snapshot()', {timeoutMs: 0})
    return answer && new Vclock(answer.vclock)
  } catch (error) {
    if (!(error instanceof ControlError)) throw error
    if (error.reason !== 'absent') progress.warn(`${error.message}; the backup has what its files hold`)
    return undefined
  }
}

function readXlogs(history: Checkpoint['history'], progress: Progress): {copies: [string, FileCopy][]; vclock: Vclock} {
  const reader = new RowReader(history, (problem) =>
    problem.kind === 'clock' ? progress.warn(problem.message) : stopAtProblem(problem),
  )
  for (let rows = 1; reader.next(); rows++) {
    if (rows % ROWS_PER_REPORT === 0) progress.update('verifying the logs', reader.shareRead, 1)
  }
  const withRows = reader.scans.filter(
    ({file, start, end}) => hasServersName(file) && !start!.equals(end!) && !history.start.covers(end!),
  )
  return {copies: withRows.map((scan) => [nameOf(scan.file), copyAsRead(scan)]), vclock: reader.vclock}
}

function gather(name: string, paths: DataPaths, held: HeldFiles, progress: Progress): Contents {
  // The snapshots are opened first, so that the other files reach at least as far as any of them.
  const files = [
    ...held.holdAll(paths.memtxDir, 'snap'),
    ...held.holdAll(paths.walDir, 'xlog'),
    ...held.holdAll(paths.vinylDir, 'vylog'),
    ...held.list(paths.vinylDir, 'run', 'index'),
  ]
  const checkpoint = planStart(files, paths) && findCheckpoint(files, {hold: (run) => held.hold(run), progress})
  if (!checkpoint) {
    throw new CtlError(`${name} has no data: there is no snapshot in ${paths.memtxDir}`, [
      `start it once: ctl start ${name}`,
    ])
  }
  const {history, header, snapshotCopy, vinylCopies} = checkpoint
  unseenByServer(history, files).forEach(stopAtProblem)
  const {copies, vclock} = readXlogs(history, progress)
  const all = [[snapshotName(header), snapshotCopy] as const, ...vinylCopies, ...copies]
  const entries = all.map(([file, copy]) => ({path: `${DATA_FOLDER}/${file}`, ...copy}))
  return {entries, history, vclock, instanceUuid: header.instanceUuid ?? ''}
}

function gatherUntilSteady(name: string, paths: DataPaths, held: HeldFiles, progress: Progress): Contents {
  for (let attempt = 1; ; attempt++) {
    try {
      return gather(name, paths, held, progress)
    } catch (error) {
      if (attempt === MAX_ATTEMPTS || (errorCode(error) !== 'ENOENT' && !held.isAnyDeleted())) throw error
      held.release()
    }
  }
}

/** Root follows a link only as far as the service user could. */
export function readScript({config}: Instance, script: string): Buffer {
  if (lstatSync(script).isSymbolicLink()) return asUser(serviceUser(config), () => readFileSync(script))
  const fd = openSync(script, constants.O_RDONLY | constants.O_NOFOLLOW)
  try {
    return readFileSync(fd)
  } finally {
    closeSync(fd)
  }
}

/** Copies a running or stopped instance into an archive, which is verified, whole and durable on return. */
export async function backUp(instance: Instance, options: BackupOptions): Promise<BackupReport> {
  const {out, progress} = options
  checkOut(options)
  const paths = await findActualPaths(instance)
  if (paths.isGuess && instance.problem) throw instance.problem
  const createdAt = new Date().toISOString()
  const reached = await askPosition(instance, progress)
  const held = new HeldFiles(serviceUser(instance.config))
  try {
    const {entries, history, vclock, instanceUuid} = gatherUntilSteady(instance.name, paths, held, progress)
    if (reached && !vclock.covers(reached)) {
      throw new CtlError(
        `${instance.name} is at ${describeVclock(reached)}, and its files end at ${describeVclock(vclock)}: a log is missing`,
        [`write all its data anew with \`ctl eval ${instance.name} -e 'box.snapshot()'\`, then back it up`],
        ExitCode.damagedLog,
      )
    }
    options.inspect?.(history, vclock)
    // A cluster config is no script: it belongs to all its members.
    const script = scriptOf(instance)
    if (script !== undefined && existsSync(script)) {
      entries.push({path: SCRIPT_ENTRY, ...copyOfBytes(readScript(instance, script))})
    }
    const facts = {
      formatVersion: FORMAT_VERSION,
      instance: instance.name,
      instanceUuid,
      createdAt,
      vclock: vclock.toJSON(),
    }
    const manifest = await writeArchive(out, entries, facts, progress)
    return {archive: out, sizeBytes: statSync(out).size, ...manifest}
  } finally {
    held.release()
  }
}
