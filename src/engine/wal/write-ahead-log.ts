import {messageOf} from '../../errors/ctl-error.js'
import type {Vclock} from '../../xlog/vclock.js'
import {log} from '../log/logger.js'
import {boxError, type Journal, type JournalEntry} from '../storage/index.js'
import type {DataFolder} from './data-folder.js'
import {OpenLog} from './open-log.js'
import {RowBatch} from './row-batch.js'

export type WalMode = 'none' | 'write' | 'fsync'

export interface WalOptions {
  folder: DataFolder
  mode: WalMode
  maxFileBytes: number
  /** The id is 0 while the instance is anonymous. */
  instance: {readonly instanceUuid: string; readonly instanceId: number}
}

/** Transactions that are written and wait for their sync. */
interface Unsynced {
  entries: JournalEntry[]
  vclock: Vclock
}

/**
 * Commits transactions in groups: all that are submitted in one turn of the event loop, or during one sync, share a
 * write. When a write fails, it is cut off the file, and its transactions and all later ones are rolled back.
 */
export class WriteAheadLog implements Journal {
  bytesSinceCheckpoint = 0
  /** A slower commit is reported in the server's log. */
  slowCommitMs = Infinity
  /** Called when `vclock` has advanced and the rows up to it can be read from the files. */
  readonly watchers = new Set<() => void>()

  private file: OpenLog | undefined
  private batch: RowBatch
  private waiting: JournalEntry[] = []
  private unsynced: Unsynced | undefined
  /** Committed transactions, of which the first `announcedCount` have been told so. */
  private committed: JournalEntry[] = []
  private announcedCount = 0
  private isFlushDue = false
  private writeStartedMs = 0
  private readonly isDurable: boolean

  /** @param vclock The position after the last committed row. It advances in place. */
  constructor(
    readonly vclock: Vclock,
    private readonly options: WalOptions,
  ) {
    this.batch = new RowBatch(vclock.clone(), options.instance)
    this.isDurable = options.mode === 'fsync'
  }

  /** The position after the last row that was submitted, which a failed write takes back. */
  get acceptedVclock(): Vclock {
    return this.batch.vclock
  }

  /** How much of a log holds only committed rows. */
  committedBytesOf(signature: number): number {
    return this.file?.signature === signature ? this.file.committedBytes : Infinity
  }

  submit(entry: JournalEntry): void {
    if (this.options.mode === 'none') {
      this.batch.count(entry.rows)
      this.vclock.merge(this.batch.vclock)
      return entry.complete()
    }
    this.waiting.push(entry)
    try {
      this.batch.add(entry.rows)
    } catch (error) {
      return this.rollBack(error)
    }
    this.scheduleFlush()
  }

  /** Commits what is waiting ahead of its turn, unless that takes a sync. */
  flushEarly(): void {
    if (!this.isDurable) this.flushNow()
  }

  /** Commits or rolls back every transaction so far before it returns. */
  flushNow(): void {
    this.commitNow()
    this.announce()
  }

  /**
   * Commits every transaction so far. Returns the position there, or throws WAL_IO if they were rolled back instead.
   * With `endsFile`, the position falls between two logs, as that of a checkpoint should.
   */
  settle({endsFile}: {endsFile: boolean}): Vclock {
    if (!this.commitNow()) throw boxError('WAL_IO')
    if (endsFile) {
      this.closeFile()
      this.bytesSinceCheckpoint = 0
    }
    const vclock = this.vclock.clone()
    this.announce()
    return vclock
  }

  /** Starts a file without waiting for a row. */
  startFile(): OpenLog | undefined {
    return this.options.mode === 'none' ? undefined : this.currentFile()
  }

  /** For the end of the process: no transaction is told anything more. */
  close(): void {
    this.commitNow()
    try {
      this.file?.seal()
      this.file?.syncNow()
      this.file = undefined
      // With an empty log at the end, the next start need not read one that a snapshot has replaced.
      if (this.options.folder.files().at(-1)?.signature !== this.vclock.signature) this.startFile()?.seal()
    } catch (error) {
      log.error(`cannot close the write-ahead log: ${messageOf(error)}`)
    }
  }

  private scheduleFlush(): void {
    if (this.isFlushDue || this.unsynced) return
    this.isFlushDue = true
    setImmediate(this.flush)
  }

  private readonly flush = (): void => {
    this.isFlushDue = false
    if (!this.isDurable) return this.flushNow()
    if (this.waiting.length === 0) return
    try {
      const file = this.writeBatch()
      const unsynced = (this.unsynced = {entries: this.waiting, vclock: this.batch.vclock.clone()})
      this.waiting = []
      // A `flushNow` may settle these transactions before their own sync ends.
      file.sync().then(
        () => this.unsynced === unsynced && this.finishSync(unsynced),
        (error: unknown) => this.unsynced === unsynced && this.rollBack(error),
      )
    } catch (error) {
      this.rollBack(error)
    }
  }

  private finishSync({entries, vclock}: Unsynced): void {
    this.unsynced = undefined
    this.markCommitted(entries, vclock)
    if (this.waiting.length > 0) this.scheduleFlush()
    this.announce()
  }

  /** False if the transactions were rolled back. */
  private commitNow(): boolean {
    const {waiting, unsynced} = this
    if (waiting.length === 0 && !unsynced) return true
    try {
      if (waiting.length > 0) this.writeBatch()
      if (this.isDurable) this.file!.syncNow()
    } catch (error) {
      this.rollBack(error)
      return false
    }
    this.waiting = []
    this.unsynced = undefined
    this.markCommitted(unsynced ? unsynced.entries.concat(waiting) : waiting, this.batch.vclock)
    return true
  }

  private writeBatch(): OpenLog {
    this.writeStartedMs = Date.now()
    const file = this.currentFile()
    const blocks = this.batch.take()
    file.append(blocks)
    this.bytesSinceCheckpoint += blocks.length
    return file
  }

  private markCommitted(entries: JournalEntry[], vclock: Vclock): void {
    const elapsedMs = Date.now() - this.writeStartedMs
    if (elapsedMs > this.slowCommitMs) {
      log.warn(`too long WAL write: ${entries.length} transactions up to ${vclock.toString()}: ${elapsedMs / 1000} sec`)
    }
    this.file!.commit()
    this.vclock.merge(vclock)
    this.committed = this.committed.length === 0 ? entries : this.committed.concat(entries)
    if (this.file!.sizeBytes >= this.options.maxFileBytes) this.closeFile()
  }

  /** A trigger of one transaction may commit another and so come here again; the order holds even then. */
  private announce(): void {
    if (this.committed.length === 0) return
    while (this.announcedCount < this.committed.length) this.committed[this.announcedCount++]!.complete()
    this.committed = []
    this.announcedCount = 0
    for (const watcher of this.watchers) watcher()
  }

  private rollBack(cause: unknown): void {
    log.error(`cannot write to the log in ${this.options.folder.directory}: ${messageOf(cause)}`)
    try {
      this.file?.takeBack(this.isDurable)
    } catch (error) {
      // Rows that clients were told had failed would come back at the next start.
      log.panic(`cannot take a failed write back, so the server stops: ${messageOf(error)}`)
    }
    // Failing the oldest transaction rolls back every later one.
    const oldest = this.unsynced?.entries[0] ?? this.waiting[0]
    this.batch = new RowBatch(this.vclock.clone(), this.options.instance)
    this.waiting = []
    this.unsynced = undefined
    oldest?.fail()
  }

  private currentFile(): OpenLog {
    const {folder, instance} = this.options
    return (this.file ??= OpenLog.create(folder, instance.instanceUuid, this.vclock, this.isDurable))
  }

  private closeFile(): void {
    const {file} = this
    this.file = undefined
    file?.seal()
    file?.close().catch((error: unknown) => log.error(`cannot sync a finished log: ${messageOf(error)}`))
  }
}
