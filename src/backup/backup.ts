import {constants, existsSync, lstatSync, readFileSync, statSync, openSync, closeSync} from 'node:fs'
import type {Progress} from '../cli/progress.js'
import type {DataPaths, Instance} from '../config/instance.js'
import {asUser, serviceUser} from '../config/service-user.js'
import {CtlError, ExitCode} from '../errors/ctl-error.js'
import {errorCode} from '../errors/system-error.js'
import {findActualPaths} from '../instance/actual-paths.js'
import {callInstance, ControlError} from '../instance/control.js'
import {describeVclock} from '../replay/moment.js'
import {logsPast, type SourceFile} from '../replay/source/files.js'
import {ChainReader} from '../xlog/chain.js'
import {logFileName} from '../xlog/directory.js'
import {Vclock} from '../xlog/vclock.js'
import {writeArchive, type ArchiveEntry} from './archive-writer.js'
import {findCheckpoint, snapshotName, type Checkpoint} from './checkpoint.js'
import {copyAsRead, copyOfBytes} from './file-copy.js'
import {HeldFiles} from './held-files.js'
import {DATA_FOLDER, FORMAT_VERSION, SCRIPT_ENTRY, type Manifest} from './manifest.js'
import positionQuery from './position-query.lua'

/** A file can be collected between the listing of its folder and its opening. */
const MAX_ATTEMPTS = 5
const ROWS_PER_REPORT = 16_384

export interface BackupOptions {
  out: string
  /** Whether to replace a file at `out`. */
  force: boolean
  progress: Progress
}

/** The output of `backup --json`. */
export type BackupReport = Manifest & {archive: string; sizeBytes: number}

interface Contents {
  entries: ArchiveEntry[]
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

function readLogs(
  {header}: Checkpoint,
  logs: SourceFile[],
  progress: Progress,
): {entries: ArchiveEntry[]; vclock: Vclock} {
  const entries: ArchiveEntry[] = []
  let {vclock} = header
  for (const [at, log] of logs.entries()) {
    const chain = new ChainReader([log], {after: vclock, instanceUuid: header.instanceUuid})
    const reader = chain.next() && chain.current
    for (let rows = 1; reader && chain.next(); rows++) {
      if (rows % ROWS_PER_REPORT === 0) {
        progress.update('verifying the logs', at + reader.offset / log.sizeBytes, logs.length)
      }
    }
    if (reader) entries.push({path: `${DATA_FOLDER}/${logFileName(log.signature, 'xlog')}`, ...copyAsRead(log, reader)})
    vclock = chain.vclock
  }
  return {entries, vclock}
}

function gather(name: string, paths: DataPaths, held: HeldFiles, progress: Progress): Contents {
  const holdAll = (dir: string, extension: 'snap' | 'xlog') => (existsSync(dir) ? held.holdAll(dir, extension) : [])
  // The logs are opened last, so that they reach at least as far as any snapshot.
  const files = [...holdAll(paths.memtxDir, 'snap'), ...holdAll(paths.walDir, 'xlog')]
  const checkpoint = findCheckpoint(files, {vinylDir: paths.vinylDir, openRun: (path) => held.hold(path), progress})
  if (!checkpoint) {
    throw new CtlError(`${name} has no data: there is no snapshot in ${paths.memtxDir}`, [
      `start it once: ctl start ${name}`,
    ])
  }
  const {header, snapshotCopy, vinylCopies} = checkpoint
  const copies = [[snapshotName(header), snapshotCopy] as const, ...vinylCopies]
  const {entries, vclock} = readLogs(checkpoint, logsPast(files, header.vclock), progress)
  entries.unshift(...copies.map(([file, copy]) => ({path: `${DATA_FOLDER}/${file}`, ...copy})))
  return {entries, vclock, instanceUuid: header.instanceUuid ?? ''}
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
function readScript({script, config}: Instance): Buffer {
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
  const createdAt = new Date().toISOString()
  const reached = await askPosition(instance, progress)
  const held = new HeldFiles(serviceUser(instance.config))
  try {
    const {entries, vclock, instanceUuid} = gatherUntilSteady(instance.name, paths, held, progress)
    if (reached && !vclock.covers(reached)) {
      throw new CtlError(
        `${instance.name} is at ${describeVclock(reached)}, and its files end at ${describeVclock(vclock)}: a log is missing`,
        [`write all its data anew with \`ctl eval ${instance.name} -e 'box.snapshot()'\`, then back it up`],
        ExitCode.damagedLog,
      )
    }
    if (existsSync(instance.script)) entries.push({path: SCRIPT_ENTRY, ...copyOfBytes(readScript(instance))})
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
