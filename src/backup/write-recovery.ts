import {closeSync, fsyncSync, mkdirSync, openSync, writeFileSync} from 'node:fs'
import {dirname, join} from 'node:path'
import type {Progress} from '../cli/progress.js'
import {asUser, type Account} from '../config/service-user.js'
import {CtlError} from '../errors/ctl-error.js'
import {History} from '../replay/source/history.js'
import {syncPath} from '../system/durable-file.js'
import {logFileName} from '../xlog/directory.js'
import {DATA_FILE_MODE, LogFileWriter} from '../xlog/file-writer.js'
import {snapshotName} from './checkpoint.js'
import type {DataFolders} from './data-folders.js'
import type {FileCopy} from './file-copy.js'
import type {Recovery} from './recovery.js'

const TRANSACTIONS_PER_REPORT = 8192

function sourceChanged(): CtlError {
  return new CtlError('the source changed while it was copied', ['run the command again'])
}

/** Writes a new file under `dir`, and the folders on the way to it. All of it is durable on return. */
export function writeCopy(
  dir: string,
  name: string,
  copy: FileCopy,
  owner?: Account,
  onChunk?: (bytes: number) => void,
): void {
  const path = join(dir, name)
  const fd = asUser(owner, () => {
    mkdirSync(dirname(path), {recursive: true})
    return openSync(path, 'wx', DATA_FILE_MODE)
  })
  try {
    let writtenBytes = 0
    for (const chunk of copy.chunks) {
      writeFileSync(fd, chunk)
      writtenBytes += chunk.length
      onChunk?.(writtenBytes)
    }
    if (writtenBytes !== copy.sizeBytes) throw sourceChanged()
    fsyncSync(fd)
  } finally {
    closeSync(fd)
  }
  asUser(owner, () => {
    for (let folder = dirname(name); folder !== '.'; folder = dirname(folder)) syncPath(join(dir, folder))
    syncPath(dir)
  })
}

/** The logs may overlap, and end past the point, so their rows go into one new log. */
function writeLog(
  {checkpoint, history: files, cut}: Recovery,
  walDir: string,
  owner: Account | undefined,
  progress: Progress,
): void {
  const {format, instanceUuid, vclock} = checkpoint.header
  const header = {kind: 'XLOG', format, version: cut.version, instanceUuid, vclock} as const
  const log = asUser(
    owner,
    () => new LogFileWriter(join(walDir, logFileName(vclock.signature, 'xlog')), header, DATA_FILE_MODE),
  )
  const history = new History(files)
  try {
    for (let written = 0, count = 1; written < cut.rows; count++) {
      const rows = history.next()
      if (!rows) throw sourceChanged()
      for (const row of rows) log.add(row)
      written += rows.length
      if (count % TRANSACTIONS_PER_REPORT === 0) progress.update('writing the log', written, cut.rows)
    }
    if (cut.confirmation) log.add(cut.confirmation)
    asUser(owner, () => log.finish())
  } finally {
    history.close()
  }
}

/** Fills empty folders with files from which a server starts at the recovery's point. `owner` writes them. */
export function writeRecovery(
  recovery: Recovery,
  folders: DataFolders,
  owner: Account | undefined,
  progress: Progress,
): void {
  const {header, snapshotCopy, vinylCopies} = recovery.checkpoint
  if (recovery.cut.rows > 0) writeLog(recovery, folders.walDir, owner, progress)
  for (const [name, copy] of vinylCopies) writeCopy(folders.vinylDir, name, copy, owner)
  // No server starts on a folder without a snapshot, so until that is whole the rest cannot pass for an instance.
  const report = (bytes: number) => progress.update('writing the snapshot', bytes, snapshotCopy.sizeBytes)
  writeCopy(folders.memtxDir, snapshotName(header), snapshotCopy, owner, report)
}
