import {openLogFile, readFileHeader, type LogFile} from './directory.js'
import {DamagedLogError, LogGapError, MixedInstancesError} from './errors.js'
import type {FileHeader} from './file-header.js'
import type {LogReader} from './reader.js'
import type {Row} from './row.js'
import {Vclock} from './vclock.js'

/** Where a log starts, or a snapshot stands. Format 0.11 says so only in the file's name; undefined if that does not. */
export function positionOf(file: Pick<LogFile, 'signature'>, header: FileHeader): Vclock | undefined {
  if (header.format !== '0.11') return header.vclock.clone()
  if (Number.isNaN(file.signature)) return undefined
  return new Vclock([[0, Math.max(0, header.kind === 'SNAP' ? file.signature : file.signature - 1)]])
}

/** A snapshot and the logs after it: what a server would recover from. */
export interface RecoveryChain {
  /** Undefined if no snapshot is usable; then `logs` are all the logs. */
  snapshot: {file: LogFile; header: FileHeader; vclock: Vclock | undefined} | undefined
  logs: LogFile[]
  /** The damage of each newer snapshot that was passed over. */
  passedOver: DamagedLogError[]
}

/** Reads a file to its end. Throws DamagedLogError. */
function checkFile(file: LogFile): void {
  const reader = openLogFile(file)
  try {
    while (reader.next());
  } finally {
    reader.close()
  }
}

/** Of logs that are oldest first, those that can hold rows past a position with this signature. */
export function logsAfter(logs: readonly LogFile[], signature: number): LogFile[] {
  const first = logs.findLastIndex((log) => log.signature <= signature)
  return logs.slice(Math.max(first, 0))
}

/**
 * Chooses, from files that are oldest first, the newest snapshot that is whole and that `accept` takes, and the logs
 * after it. `check` throws DamagedLogError for a snapshot that is not whole; by default it reads all of it.
 */
export function planRecovery(
  files: readonly LogFile[],
  options: {accept?: (header: FileHeader, file: LogFile) => boolean; check?: (file: LogFile) => void} = {},
): RecoveryChain {
  const {accept = () => true, check = checkFile} = options
  const logs = files.filter((file) => file.extension === 'xlog')
  const passedOver: DamagedLogError[] = []
  for (const file of files.filter(({extension}) => extension === 'snap').reverse()) {
    try {
      const header = readFileHeader(file)
      if (!accept(header, file)) continue
      check(file)
      const vclock = positionOf(file, header)
      return {snapshot: {file, header, vclock}, logs: logsAfter(logs, vclock?.signature ?? 0), passedOver}
    } catch (error) {
      if (!(error instanceof DamagedLogError)) throw error
      passedOver.push(error)
    }
  }
  return {snapshot: undefined, logs, passedOver}
}

export interface ChainOptions {
  /** The rows up to here are already held, and are left out. By default, wherever the first log starts. */
  after?: Vclock | undefined
  /** The instance that every log must be from. By default, that of the first log. */
  instanceUuid?: string | undefined
  /** Called for missing rows, instead of throwing. */
  onGap?: (gap: LogGapError) => void
  /** Called when a log ends in the middle of a block. If rows were lost with it, a gap follows. */
  onTornTail?: (file: LogFile, offset: number) => void
}

/** Reads a run of logs as one history: each row once, and no row missing unnoticed. */
export class ChainReader {
  /** The position after the latest row. */
  readonly vclock: Vclock
  /** The reader of the log that the latest row is from. */
  current: LogReader | undefined
  private positionKnown: boolean
  private instanceUuid: string | undefined
  private nextLog = 0

  constructor(
    private readonly logs: readonly LogFile[],
    private readonly options: ChainOptions = {},
  ) {
    this.vclock = options.after?.clone() ?? new Vclock()
    this.positionKnown = options.after !== undefined
    this.instanceUuid = options.instanceUuid
  }

  /** The next row, valid until the next call. Throws DamagedLogError, LogGapError or MixedInstancesError. */
  next(): Row | undefined {
    for (let reader = this.current ?? this.openNext(); reader; reader = this.openNext()) {
      for (let row = reader.next(); row; row = reader.next()) {
        const {replicaId, lsn} = row
        const expected = this.vclock.get(replicaId) + 1
        if (lsn < expected) continue
        if (lsn > expected && this.positionKnown && !reader.header.isExcerpt) {
          this.report(new LogGapError([{replicaId, from: expected, to: lsn - 1}], reader.name, 'inside'))
        }
        this.positionKnown = true
        this.vclock.set(replicaId, lsn)
        return row
      }
      if (reader.ending === 'torn') this.options.onTornTail?.(this.logs[this.nextLog - 1]!, reader.blockOffset)
    }
    return undefined
  }

  close(): void {
    this.current?.close()
    this.current = undefined
  }

  private openNext(): LogReader | undefined {
    this.close()
    const file = this.logs[this.nextLog]
    if (!file) return undefined
    this.nextLog++
    const reader = (this.current = openLogFile(file))
    const uuid = reader.header.instanceUuid
    this.instanceUuid ??= uuid
    if (uuid && this.instanceUuid && uuid !== this.instanceUuid) {
      throw new MixedInstancesError(file.path, uuid, this.instanceUuid)
    }
    const start = positionOf(file, reader.header)
    if (!start) return reader
    const missing = this.positionKnown ? this.vclock.rangesUpTo(start) : []
    if (missing.length > 0) this.report(new LogGapError(missing, file.path, 'before'))
    this.vclock.merge(start)
    this.positionKnown = true
    return reader
  }

  private report(gap: LogGapError): void {
    if (!this.options.onGap) throw gap
    this.options.onGap(gap)
  }
}
