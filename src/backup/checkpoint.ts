import {join} from 'node:path'
import type {Progress} from '../cli/progress.js'
import {CtlError} from '../errors/ctl-error.js'
import type {SourceFile} from '../replay/source/files.js'
import {planRecovery} from '../xlog/chain.js'
import {asLogFile, logFileName, type LogFile} from '../xlog/directory.js'
import type {FileHeader} from '../xlog/file-header.js'
import {copyOfBytes, verifiedCopy, type FileCopy} from './file-copy.js'
import {readVinylCheckpoint} from './vinyl-files.js'

/** A verified snapshot, with the vinyl files that belong to it. */
export interface Checkpoint {
  snapshot: LogFile
  header: FileHeader
  snapshotCopy: FileCopy
  /** By name, relative to vinyl's folder. */
  vinylCopies: Map<string, FileCopy>
}

export interface CheckpointOptions {
  vinylDir: string
  accept?: (header: FileHeader, file: LogFile) => boolean
  /** Opens a run file; by default it is opened each time that it is read. */
  openRun?: (path: string) => LogFile
  progress: Progress
}

export function snapshotName({vclock}: FileHeader): string {
  return logFileName(vclock.signature, 'snap')
}

/** The newest checkpoint that is accepted and whole. With none it throws the damage, if that is the reason. */
export function findCheckpoint(files: readonly SourceFile[], options: CheckpointOptions): Checkpoint | undefined {
  const {vinylDir, accept, openRun = (path: string) => asLogFile(path)!, progress} = options
  let copies: Pick<Checkpoint, 'snapshotCopy' | 'vinylCopies'> | undefined
  const check = (file: LogFile) => {
    // A server may collect vinyl's files meanwhile, so they are all opened before the slow part.
    const vinyl = readVinylCheckpoint(vinylDir, file)
    const runs = vinyl?.runFiles.map((name) => [name, openRun(join(vinylDir, name))] as const) ?? []
    const {sizeBytes} = files.find((candidate) => candidate === file)!
    const snapshotCopy = verifiedCopy(file, (offset) => progress.update('verifying the snapshot', offset, sizeBytes))
    copies = {snapshotCopy, vinylCopies: new Map(runs.map(([name, run]) => [name, verifiedCopy(run)]))}
    if (vinyl) copies.vinylCopies.set(vinyl.vylog.name, copyOfBytes(vinyl.vylog.bytes))
  }
  const {snapshot, passedOver} = planRecovery(files, {accept, check})
  if (!snapshot && passedOver[0]) throw passedOver[0]
  for (const damage of passedOver) progress.warn(`${damage.message}; an older snapshot is used instead`)
  if (snapshot?.header.format === '0.11' || snapshot?.header.isExcerpt) {
    throw new CtlError(`no server of today can start from ${snapshot.file.path}`, ['load it into one with `ctl play`'])
  }
  return snapshot && {snapshot: snapshot.file, header: snapshot.header, ...copies!}
}
