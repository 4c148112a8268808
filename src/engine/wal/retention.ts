import {CtlError, messageOf} from '../../errors/ctl-error.js'
import {errorCode} from '../../errors/system-error.js'
import {readFileHeader, type LogFile} from '../../xlog/file/log-file.js'
import {describeRanges, Vclock} from '../../xlog/vclock.js'
import {log} from '../log/logger.js'
import type {DataFolder} from './data-folder.js'

export interface Checkpoint {
  readonly signature: number
  readonly vclock: Vclock
  /** Who needs its snapshot and the logs after it, such as "backup". */
  readonly references: Set<string>
}

/** A reader of the logs, such as a replica, that still needs the rows after `vclock`. */
export interface LogConsumer {
  readonly name: string
  vclock: Vclock
}

/** Undefined if the header is damaged, or the file was collected after it was listed. */
function positionOf(file: LogFile): Vclock | undefined {
  try {
    return readFileHeader(file).vclock
  } catch (error) {
    if (error instanceof CtlError || errorCode(error) === 'ENOENT') return undefined
    throw error
  }
}

/** Knows which snapshots and logs are still needed, and removes the others. */
export class Retention {
  /** Oldest first. A snapshot whose header is damaged is no checkpoint: it neither counts nor is removed. */
  readonly checkpoints: Checkpoint[] = []
  readonly consumers = new Set<LogConsumer>()
  keptCount = Infinity
  private collecting = Promise.resolve()

  /** @param position The position of the write-ahead log. */
  constructor(
    private readonly snapshots: DataFolder,
    private readonly logs: DataFolder,
    private readonly position: Vclock,
  ) {
    this.scan()
  }

  /** Finds the checkpoints that are on disk. */
  scan(): void {
    this.checkpoints.length = 0
    for (const file of this.snapshots.files()) {
      const vclock = positionOf(file)
      if (vclock?.signature === file.signature) this.add(vclock)
    }
  }

  add(vclock: Vclock): void {
    const {signature} = vclock
    if (this.checkpoints.at(-1)?.signature !== signature) {
      this.checkpoints.push({signature, vclock, references: new Set()})
    }
  }

  /** The position before the oldest row that the logs have. */
  oldestPosition(): Vclock {
    const oldestLog = this.logs.files()[0]
    return (oldestLog && positionOf(oldestLog)) ?? this.checkpoints[0]?.vclock ?? new Vclock()
  }

  /** A position that the files reach at least, known without reading their rows. */
  newestPosition(): Vclock {
    const newestLog = this.logs.files().at(-1)
    return ((newestLog && positionOf(newestLog)) ?? new Vclock()).merge(this.checkpoints.at(-1)?.vclock ?? new Vclock())
  }

  /** Where to start reading for a replica that has the rows up to `held`. Throws CtlError if some are gone. */
  startFor(held: Vclock): Vclock {
    for (const file of this.logs.files().reverse()) {
      const start = positionOf(file)
      if (start && held.covers(start.withoutLocal())) return start
    }
    const oldest = this.oldestPosition()
    const missing = held.rangesUpTo(oldest.withoutLocal())
    if (missing.length > 0) {
      throw new CtlError(`the master no longer has rows that the replica needs: ${describeRanges(missing)}`, [
        "move the replica's data away, so that it joins anew",
      ])
    }
    return oldest
  }

  /** Removes what is no longer needed. A failure goes to the log. */
  collect(): Promise<void> {
    return (this.collecting = this.collecting
      .then(() => this.removeUnneeded())
      .catch((error: unknown) => log.error(`cannot remove old files: ${messageOf(error)}`)))
  }

  private async removeUnneeded(): Promise<void> {
    const {checkpoints, snapshots, logs} = this
    // Snapshots go first and oldest first, so that a crash in between leaves none without its logs.
    while (checkpoints.length > this.keptCount && checkpoints[0]!.references.size === 0) {
      await snapshots.remove(snapshots.pathOf(checkpoints.shift()!.signature))
    }
    for (const file of this.unneededLogs()) await logs.remove(file.path)
  }

  private unneededLogs(): LogFile[] {
    const oldest = this.checkpoints[0]
    if (!oldest) return []
    const files = this.logs.files()
    const firstNeeded = files.findIndex((file, index) => {
      if (file.signature >= oldest.signature) return true
      const next = files[index + 1]
      const end = next ? positionOf(next) : this.position
      if (!end || !oldest.vclock.covers(end)) return true
      return [...this.consumers].some(({vclock}) => !vclock.covers(end.withoutLocal()))
    })
    return firstNeeded < 0 ? files : files.slice(0, firstNeeded)
  }
}
