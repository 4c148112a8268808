import {setImmediate} from 'node:timers/promises'
import {CtlError, ExitCode} from '../../errors/ctl-error.js'
import {ChainReader, logsAfter} from '../../xlog/chain.js'
import {openLogFile, type LogFile} from '../../xlog/directory.js'
import {DamagedLogError} from '../../xlog/errors.js'
import type {LogReader} from '../../xlog/reader.js'
import type {Row} from '../../xlog/row.js'
import type {Vclock} from '../../xlog/vclock.js'
import {log} from '../log/logger.js'
import {BoxError, ErrorCode, UnsupportedFeatureError, type Database} from '../storage/index.js'
import {checkRowType} from './row-kinds.js'

const ROWS_PER_STEP = 2000
const PROGRESS_EVERY_ROWS = 100_000
/** How long recovery may keep signals, timers and other fibers waiting. */
const MAX_BUSY_MS = 50

const ADVICE = [
  'keep the files; `ctl salvage DIR --out NEW_DIR` copies all that is intact, or restore a backup',
  'to start without the rows that cannot be read, set force_recovery = true',
]

/** The rows of one snapshot, or of a run of logs. */
interface RowSource {
  next(): Row | undefined
  reader(): LogReader
  apply(row: Row): void
}

/** Intact data that does not fit this engine or its limits is never skipped. */
function refuseUnfitData(error: BoxError, source: string, message: string): void {
  if (error instanceof UnsupportedFeatureError) {
    throw new CtlError(`${source} holds what the bundled engine does not support: ${error.feature}`, [
      'run this instance with --engine tarantool; no file was changed',
    ])
  }
  if (error.code === ErrorCode.MEMORY_ISSUE) throw new CtlError(message, ['raise memtx_memory'])
  if (error.code === ErrorCode.MEMTX_MAX_TUPLE_SIZE) throw new CtlError(message, ['raise memtx_max_tuple_size'])
}

function buildIndexes(source: string, build: () => void): void {
  try {
    build()
  } catch (error) {
    if (!(error instanceof BoxError)) throw error
    const message = `cannot build the indexes of ${source}: ${error.message}`
    refuseUnfitData(error, source, message)
    throw new CtlError(message, ['keep the files; `ctl cat` shows their rows, and `ctl play` loads them elsewhere'])
  }
}

/** Loads a snapshot and the logs after it into an empty database. It changes no file. */
export class Recovery {
  /** Under `force_recovery`, whether anything was left out. */
  hasSkipped = false
  private busySinceMs = performance.now()

  constructor(
    private readonly db: Database,
    private readonly isForced: boolean,
  ) {}

  async loadSnapshot(file: LogFile): Promise<Vclock> {
    const {recovery} = this.db
    const reader = openLogFile(file)
    try {
      const {instanceUuid, vclock, kind, format} = reader.header
      if (format === '0.11') {
        throw new CtlError(`${file.path} is from Tarantool 1.5 or older`, [
          'load it into a new instance with `ctl play`',
        ])
      }
      if (kind !== 'SNAP' || instanceUuid === undefined || vclock.signature !== file.signature) {
        throw new DamagedLogError("the header is not that of a snapshot with the file's name", file.path, 0)
      }
      log.info(`recovering from \`${file.path}'`)
      await this.load({
        next: () => reader.next(),
        reader: () => reader,
        apply(row) {
          checkRowType(row.type)
          recovery.loadSnapshotRow(row)
        },
      })
      buildIndexes(file.path, () => recovery.finishSnapshot())
      return vclock
    } finally {
      reader.close()
    }
  }

  /** Completes the database, and returns the position after the last row. */
  async replayLogs(logs: readonly LogFile[], instanceUuid: string, after: Vclock): Promise<Vclock> {
    const {recovery} = this.db
    const announced = logsAfter(logs, after.signature).map((file) => ({
      ...file,
      open() {
        log.info(`recover from \`${file.path}'`)
        return file.open()
      },
    }))
    const chain = new ChainReader(announced, {
      after,
      instanceUuid,
      // Tarantool itself leaves jumps inside a log, as when a replica skips a conflicting row.
      onGap: (gap) => (gap.place === 'inside' ? log.warn(gap.message) : this.skipOrStop(gap)),
      onTornTail: ({path}, offset) => log.warn(`${path} ends in a write that a crash cut short, at byte ${offset}`),
    })
    try {
      await this.load({
        next: () => chain.next(),
        reader: () => chain.current!,
        apply(row) {
          checkRowType(row.type)
          recovery.applyRow(row)
        },
      })
    } finally {
      chain.close()
    }
    buildIndexes('the recovered data', () => recovery.finish())
    return chain.vclock
  }

  private async load(source: RowSource): Promise<void> {
    for (let count = ROWS_PER_STEP; this.step(source); count += ROWS_PER_STEP) {
      if (count % PROGRESS_EVERY_ROWS === 0) log.info(`${(count / 1e6).toFixed(1)}M rows processed`)
      if (performance.now() - this.busySinceMs < MAX_BUSY_MS) continue
      await setImmediate()
      this.busySinceMs = performance.now()
    }
  }

  /** Returns false at the end of the rows. */
  private step(source: RowSource): boolean {
    for (let left = ROWS_PER_STEP; left > 0; left--) {
      let row
      try {
        row = source.next()
        if (!row) return false
        source.apply(row)
      } catch (error) {
        if (row && error instanceof BoxError) this.rejectRow(row, source.reader(), error)
        else if (error instanceof DamagedLogError) this.skipOrStop(error)
        else throw error
      }
    }
    return true
  }

  private rejectRow(row: Row, {name, blockOffset}: LogReader, error: BoxError): void {
    const message = `cannot apply the row with LSN ${row.lsn}, at byte ${blockOffset} of ${name}: ${error.message}`
    refuseUnfitData(error, name, message)
    this.skipOrStop(new CtlError(message, ADVICE))
  }

  private skipOrStop(fault: CtlError): void {
    if (!this.isForced) throw new CtlError(fault.message, ADVICE, ExitCode.damagedLog)
    this.hasSkipped = true
    log.error(`force_recovery skips this: ${fault.message}`)
  }
}
