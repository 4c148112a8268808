import {createHash} from 'node:crypto'
import {appendFileSync, closeSync, openSync, readdirSync, realpathSync, rmSync, truncateSync} from 'node:fs'
import {hostname} from 'node:os'
import {join} from 'node:path'
import {CtlError, ExitCode} from '../../errors/ctl-error.js'
import {explainSystemError} from '../../errors/system-error.js'
import {FileScan} from '../../history/file-scan.js'
import {LastRows} from '../../history/lineage.js'
import {planStart} from '../../history/names-and-headers.js'
import {describeVclock} from '../../history/point/describe.js'
import {latestRowTime} from '../../history/point/snapshot-time.js'
import {filesIn} from '../../history/source.js'
import {SynchroQueue, verdictRow} from '../../history/synchro-queue.js'
import {Terms} from '../../history/term.js'
import {makeFolders, syncPath} from '../../system/durable-file.js'
import {tryLock} from '../../system/flock.js'
import {note} from '../../terminal/output.js'
import {endMarker} from '../../xlog/block/framing.js'
import {isXlog, logFileName, readFileHeader} from '../../xlog/file/log-file.js'
import {LogFileWriter} from '../../xlog/file/writer.js'
import type {Row} from '../../xlog/row/row.js'
import {RowType} from '../../xlog/row/types.js'
import type {Vclock} from '../../xlog/vclock.js'
import {writeFirstSnapshot} from './first-snapshot.js'
import type {Replica} from './replica.js'
import type {Follower, Resumption} from './subscription.js'
import type {Settlement} from './verdicts.js'

/** Tarantool's default `wal_max_size`. */
const MAX_LOG_BYTES = 256 * 2 ** 20
const SYNC_INTERVAL_MS = 1000
const UNFINISHED_FILE = /^\d{20}\.(snap|xlog)\.inprogress$/

/** Where a folder's history ends. */
interface FolderEnd extends Resumption {
  instanceUuid: string | undefined
  /** Where its last xlog starts, which the next one records. */
  lastXlogVclock?: Vclock | undefined
}

/** Ends an xlog whose writer was killed after its last whole block. */
function seal({file, offset}: FileScan): void {
  truncateSync(file.path, offset)
  appendFileSync(file.path, endMarker())
  syncPath(file.path)
}

/** Reads the last xlog that has the server's rows. One without has the name that the next needs, and is replaced by it. */
function findEnd(dir: string): FolderEnd | undefined {
  const files = filesIn(dir)
  const history = planStart(files, {memtxDir: dir, walDir: dir})
  if (!history) return undefined
  const {instanceUuid, vclock} = readFileHeader(history.snapshot)
  for (const xlog of files.filter(isXlog).reverse()) {
    const [scan, lastRows, queue] = [new FileScan(xlog), new LastRows(), new SynchroQueue()]
    for (let row = scan.next(); row; row = scan.next()) {
      lastRows.note(row)
      queue.observe(row)
    }
    if (scan.rows === 0 || scan.header!.isProvisional) continue
    if (!scan.hasEndMarker) seal(scan)
    if (scan.end!.covers(vclock)) return {instanceUuid, vclock: scan.end!, lastRows, queue, lastXlogVclock: scan.start}
    break
  }
  return {instanceUuid, vclock, lastRows: new LastRows(latestRowTime(history.snapshot))}
}

/** The same for each run on a folder, so that the master keeps one record of them all. */
function uuidOf(dir: string): string {
  const hash = createHash('sha256')
    .update(`${hostname()}:${realpathSync(dir)}`)
    .digest('hex')
  return hash.replace(/^(.{8})(.{4})(.{3})(.{3})(.{12}).*/, '$1-$2-8$3-8$4-$5')
}

/** Keeps a folder as a data folder of the master: a snapshot, and logs that follow it without a gap. */
export class RecordingFollower implements Follower {
  readonly lastingUuid: string
  private readonly lock: number
  private end: FolderEnd | undefined
  private log: LogFileWriter | undefined
  private readonly terms = new Terms()
  private syncedMs = 0

  /** Locks the folder as a server would, so that neither a server nor a second tail writes there meanwhile. */
  constructor(private readonly dir: string) {
    try {
      makeFolders(dir, 0o750)
      this.lock = openSync(dir, 'r')
    } catch (error) {
      throw explainSystemError(error, `use the folder ${dir}`) ?? error
    }
    if (!tryLock(this.lock)) {
      throw new CtlError(`a server or another tail is writing to ${dir}`, ['stop it, or choose another folder'])
    }
    for (const name of readdirSync(dir)) if (UNFINISHED_FILE.test(name)) rmSync(join(dir, name))
    this.lastingUuid = uuidOf(dir)
    this.end = findEnd(dir)
  }

  async connected(replica: Replica): Promise<Resumption> {
    const {instanceUuid} = replica.client.greeting
    this.end ??= {instanceUuid, vclock: await writeFirstSnapshot(replica, this.dir), lastRows: new LastRows()}
    if (this.end.instanceUuid !== instanceUuid) {
      throw new CtlError(
        `${this.dir} holds the history of instance ${String(this.end.instanceUuid)}, and the server is ${String(instanceUuid)}`,
        ['check the address, or give each server a folder of its own'],
        ExitCode.damagedLog,
      )
    }
    note(`writing to ${this.dir} from ${describeVclock(this.end.vclock)}`)
    return this.end
  }

  record(transaction: readonly Row[]): void {
    const log = (this.log ??= this.openLog())
    const {vclock} = this.end!
    this.terms.observe(transaction[0]!)
    const raft = this.terms.takeMissingRow(vclock, transaction[0]!.timestamp)
    if (raft) {
      log.add(raft)
      vclock.set(0, raft.lsn)
    }
    for (const row of transaction) log.add(row)
  }

  /** These rows take LSNs that the master has given to others, so they go into an xlog which the next run replaces. */
  settle({lastConfirmed, firstCancelled}: Settlement): void {
    if (!lastConfirmed && !firstCancelled) return
    this.closeLog()
    const log = (this.log = this.openLog({isProvisional: true}))
    const {vclock, lastRows} = this.end!
    for (const [type, target] of [
      [RowType.confirm, lastConfirmed],
      [RowType.rollback, firstCancelled],
    ] as const) {
      if (!target) continue
      const row = verdictRow(type, target, vclock, lastRows.timeOf(target.replicaId))
      log.add(row)
      vclock.set(row.replicaId, row.lsn)
    }
  }

  flush(): void {
    this.log?.flush()
    if ((this.log?.sizeBytes ?? 0) >= MAX_LOG_BYTES) this.closeLog()
    if (performance.now() - this.syncedMs < SYNC_INTERVAL_MS) return
    this.log?.sync()
    this.syncedMs = performance.now()
  }

  close(): void {
    this.closeLog()
    closeSync(this.lock)
  }

  private openLog({isProvisional = false} = {}): LogFileWriter {
    const {instanceUuid, vclock, lastXlogVclock: prevVclock} = this.end!
    const path = join(this.dir, logFileName(vclock.signature, 'xlog'))
    const log = new LogFileWriter(path, {
      kind: 'XLOG',
      format: '0.13',
      instanceUuid,
      vclock: vclock.clone(),
      prevVclock,
      isProvisional,
    })
    log.publish()
    return log
  }

  private closeLog(): void {
    const {log} = this
    this.log = undefined
    if (!log) return
    this.end!.lastXlogVclock = log.header.vclock
    log.finish()
  }
}
