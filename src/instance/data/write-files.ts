import {join} from 'node:path'
import type {DataFolders} from '../../config/instance.js'
import {asUser, type Account} from '../../config/service-user.js'
import {Terms} from '../../history/term.js'
import {TransactionReader} from '../../history/transaction-reader.js'
import type {Progress} from '../../terminal/progress.js'
import {sourceChanged, writeCopy} from '../../xlog/file/copy.js'
import {logFileName} from '../../xlog/file/log-file.js'
import {LogFileWriter} from '../../xlog/file/writer.js'
import {snapshotName} from '../../history/checkpoint.js'
import type {RestorePlan} from '../../history/restore-plan.js'

const TRANSACTIONS_PER_REPORT = 8192

/** The xlogs may overlap, and end past the point, so their rows go into one new xlog. */
function writeXlog(
  {history, header, prefix}: RestorePlan,
  walDir: string,
  owner: Account | undefined,
  progress: Progress,
  compress: boolean,
): void {
  const {format, instanceUuid, vclock} = header
  const path = join(walDir, logFileName(vclock.signature, 'xlog'))
  const xlog = asUser(
    owner,
    () => new LogFileWriter(path, {kind: 'XLOG', format, version: prefix.version, instanceUuid, vclock}, {compress}),
  )
  const reader = new TransactionReader(history, {skipSnapshot: true})
  const terms = new Terms()
  try {
    for (let written = 0, count = 1; written < prefix.rows; count++) {
      const rows = reader.next()
      if (!rows) throw sourceChanged()
      for (const row of rows) xlog.add(row)
      terms.observe(rows[0]!)
      written += rows.length
      if (count % TRANSACTIONS_PER_REPORT === 0) progress.update('writing the log', written, prefix.rows)
    }
    for (const row of [prefix.confirmation, terms.takeMissingRow(prefix.vclock, prefix.time)]) if (row) xlog.add(row)
    asUser(owner, () => xlog.finish())
  } finally {
    reader.close()
  }
}

/** Fills empty folders with files from which a server starts at the plan's point. `owner` writes them. */
export function writeFiles(
  plan: RestorePlan,
  folders: DataFolders,
  owner: Account | undefined,
  progress: Progress,
  {compress = true} = {},
): void {
  const options = {withRights: <T>(action: () => T) => asUser(owner, action)}
  if (plan.prefix.rows > 0) writeXlog(plan, folders.walDir, owner, progress, compress)
  for (const [name, copy] of plan.vinylCopies) writeCopy(folders.vinylDir, name, copy, options)
  // No server starts on a folder without a snapshot, so until that is whole the rest cannot pass for an instance.
  const onProgress = (share: number) => progress.update('writing the snapshot', share, 1)
  writeCopy(folders.memtxDir, snapshotName(plan.header), plan.snapshotCopy, {...options, onProgress})
}

/** As `writeFiles`, into one folder of the caller's own, which is too short-lived to be worth compressing. */
export function writeFilesTo(plan: RestorePlan, dir: string, progress: Progress): void {
  writeFiles(plan, {memtxDir: dir, walDir: dir, vinylDir: dir}, undefined, progress, {compress: false})
}
