import {closeSync, mkdirSync, openSync, readdirSync, rmSync} from 'node:fs'
import {join} from 'node:path'
import {note} from '../../cli/output.js'
import {CtlError, ExitCode} from '../../errors/ctl-error.js'
import {explainSystemError} from '../../errors/system-error.js'
import {tryLock} from '../../system/flock.js'
import {listLogFiles, openLogFile, readFileHeader, type LogFile} from '../../xlog/directory.js'
import type {Row} from '../../xlog/row.js'
import type {Vclock} from '../../xlog/vclock.js'
import {describeVclock} from '../moment.js'
import {writeFirstSnapshot} from './first-snapshot.js'
import {GrowingLog, sealLog} from './growing-log.js'
import type {Replica} from './replica.js'
import type {Follower} from './subscription.js'

/** Tarantool's default `wal_max_size`. */
const MAX_LOG_BYTES = 256 * 2 ** 20
const SYNC_INTERVAL_MS = 1000
const UNFINISHED_FILE = /^\d{20}\.(snap|xlog)\.inprogress$/

/** Where a folder's history ends. */
interface FolderEnd {
  instanceUuid: string | undefined
  vclock: Vclock
  /** Where its last log starts, which the next one records. */
  lastLogVclock?: Vclock | undefined
}

/** Reads the last log through. If its writer was killed, the log is closed after its last whole block. */
function finishLog(log: LogFile): FolderEnd {
  const reader = openLogFile(log)
  const {instanceUuid, vclock: start, prevVclock} = reader.header
  const vclock = start.clone()
  try {
    for (let row = reader.next(); row; row = reader.next()) vclock.set(row.replicaId, row.lsn)
  } finally {
    reader.close()
  }
  // A log without rows has the name that the next one needs, and is replaced by it.
  if (vclock.equals(start)) return {instanceUuid, vclock, lastLogVclock: prevVclock}
  if (reader.ending !== 'closed') sealLog(log.path, reader.blockOffset)
  return {instanceUuid, vclock, lastLogVclock: start}
}

function findEnd(dir: string): FolderEnd | undefined {
  const files = listLogFiles(dir).filter(({signature}) => !Number.isNaN(signature))
  const log = files.findLast(({extension}) => extension === 'xlog')
  const snapshot = files.findLast(({extension}) => extension === 'snap')
  const end = log && finishLog(log)
  if (!snapshot || (end && end.vclock.signature >= snapshot.signature)) return end
  const {instanceUuid, vclock} = readFileHeader(snapshot)
  return {instanceUuid, vclock}
}

/** Keeps a folder as a data folder of the master: a snapshot, and logs that follow it without a gap. */
export class RecordingFollower implements Follower {
  private readonly lock: number
  private end: FolderEnd | undefined
  private log: GrowingLog | undefined
  private syncedMs = 0

  /** Locks the folder as a server would, so that neither a server nor a second tail writes there meanwhile. */
  constructor(private readonly dir: string) {
    try {
      mkdirSync(dir, {recursive: true, mode: 0o750})
      this.lock = openSync(dir, 'r')
    } catch (error) {
      throw explainSystemError(error, `use the folder ${dir}`) ?? error
    }
    if (!tryLock(this.lock)) {
      throw new CtlError(`a server or another tail is writing to ${dir}`, ['stop it, or choose another folder'])
    }
    for (const name of readdirSync(dir)) if (UNFINISHED_FILE.test(name)) rmSync(join(dir, name))
    this.end = findEnd(dir)
  }

  async connected(replica: Replica): Promise<Vclock> {
    const {instanceUuid} = replica.client.greeting
    this.end ??= {instanceUuid, vclock: await writeFirstSnapshot(replica, this.dir)}
    if (this.end.instanceUuid !== instanceUuid) {
      throw new CtlError(
        `${this.dir} holds the history of instance ${String(this.end.instanceUuid)}, and the server is ${String(instanceUuid)}`,
        ['check the address, or give each server a folder of its own'],
        ExitCode.damagedLog,
      )
    }
    note(`writing to ${this.dir} from ${describeVclock(this.end.vclock)}`)
    return this.end.vclock
  }

  take(transaction: readonly Row[], isPast: boolean): boolean {
    if (isPast) return true
    const {instanceUuid, vclock, lastLogVclock: prevVclock} = this.end!
    this.log ??= new GrowingLog(this.dir, {
      kind: 'XLOG',
      format: '0.13',
      instanceUuid,
      vclock: vclock.clone(),
      prevVclock,
    })
    this.log.add(transaction)
    return false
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

  private closeLog(): void {
    const {log} = this
    this.log = undefined
    if (!log) return
    this.end!.lastLogVclock = log.header.vclock
    log.close()
  }
}
