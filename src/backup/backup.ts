import {lstatSync, statSync} from 'node:fs'
import type {DataPaths, Instance} from '../config/instance.js'
import {serviceUser} from '../config/service-user.js'
import {CtlError} from '../errors/ctl-error.js'
import {errorCode} from '../errors/system-error.js'
import {DATA_FOLDER, FORMAT_VERSION, SCRIPT_ENTRY, type Manifest} from '../history/archive/manifest.js'
import {hasServersName} from '../history/names-and-headers.js'
import {stopAtProblem} from '../history/problem.js'
import {RowReader} from '../history/row-reader.js'
import {findActualPaths} from '../instance/data/actual-paths.js'
import type {Progress} from '../terminal/progress.js'
import {copyAsRead, copyOfBytes, type FileCopy} from '../xlog/file/copy.js'
import {nameOf} from '../xlog/file/log-file.js'
import type {Vclock} from '../xlog/vclock.js'
import {writeArchive, type ArchiveEntry} from './archive-writer.js'
import {snapshotName, type Checkpoint} from '../history/checkpoint.js'
import {HeldFiles} from '../instance/data/held-files.js'
import {askPosition, checkpointOf, checkReached, holdFiles, savedScriptOf} from './live-files.js'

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
  const files = holdFiles(name, paths, held)
  const {history, header, snapshotCopy, vinylCopies} = checkpointOf(files, held, progress)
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
    checkReached(instance, vclock, reached)
    options.inspect?.(history, vclock)
    const script = savedScriptOf(instance)
    if (script) entries.push({path: SCRIPT_ENTRY, ...copyOfBytes(script)})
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
