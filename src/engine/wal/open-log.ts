import {CtlError} from '../../errors/ctl-error.js'
import {endMarker} from '../../xlog/block/framing.js'
import type {DiskFile} from '../../xlog/bytes/disk.js'
import {unlessUnreadable} from '../../xlog/errors.js'
import {openLogFile, readFileHeader, type LogFile} from '../../xlog/file/log-file.js'
import type {Vclock} from '../../xlog/vclock.js'
import type {DataFolder} from './data-folder.js'

/** Undefined if the file is too damaged to tell. */
function unlessDamaged<T>(read: () => T): T | undefined {
  try {
    return read()
  } catch (error) {
    if (error instanceof CtlError) return undefined
    throw error
  }
}

function holdsNothing(file: LogFile): boolean {
  const reader = openLogFile(file)
  try {
    return reader.next() === undefined && reader.ending !== 'torn'
  } finally {
    reader.close()
  }
}

/** The log file that is being appended to. */
export class OpenLog {
  /** The size up to which the file holds only committed rows. */
  committedBytes: number
  private syncing: Promise<unknown> = Promise.resolve()

  private constructor(
    private readonly file: DiskFile,
    readonly signature: number,
    public sizeBytes: number,
  ) {
    this.committedBytes = sizeBytes
  }

  /** Starts the log whose rows follow `vclock`. If `durably`, it survives a power cut. */
  static create(folder: DataFolder, instanceUuid: string, vclock: Vclock, durably: boolean): OpenLog {
    const {signature} = vclock
    const files = folder.files()
    const previous = files.findLast((file) => file.signature < signature)
    // A log that starts here or later gave recovery no row: it is empty, torn in its first block, or damaged.
    for (const file of files.filter((later) => later.signature >= signature)) {
      const isReplaceable = file.signature === signature && unlessDamaged(() => holdsNothing(file))
      if (!isReplaceable) folder.setAside(file.signature)
    }
    // It may be collected at this very moment.
    const prevVclock = previous && unlessUnreadable(() => readFileHeader(previous).vclock)
    const draft = folder.draft({instanceUuid, vclock, prevVclock})
    try {
      draft.publish(durably)
    } catch (error) {
      draft.discard()
      throw error
    }
    return new OpenLog(draft.file, signature, draft.sizeBytes)
  }

  append(blocks: Buffer): void {
    this.file.write(blocks, this.sizeBytes)
    this.sizeBytes += blocks.length
  }

  sync(): Promise<void> {
    const synced = this.file.sync()
    this.syncing = Promise.allSettled([this.syncing, synced]).then(() => undefined)
    return synced
  }

  syncNow(): void {
    this.file.syncNow()
  }

  /** Keeps what was appended, whatever fails later. */
  commit(): void {
    this.committedBytes = this.sizeBytes
  }

  /** Cuts off all that is not committed, including the part of a write that failed. */
  takeBack(durably: boolean): void {
    this.file.truncate(this.committedBytes)
    this.sizeBytes = this.committedBytes
    if (durably) this.file.syncNow()
  }

  /** Writes the end marker. A log is whole without it, so a full disk is no failure here. */
  seal(): void {
    try {
      this.append(endMarker())
    } catch {
      this.takeBack(false)
    }
  }

  /** Syncs the file and closes it. */
  async close(): Promise<void> {
    try {
      await this.sync()
    } finally {
      await this.syncing
      this.file.close()
    }
  }
}
