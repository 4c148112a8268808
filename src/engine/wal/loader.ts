import {setImmediate} from 'node:timers/promises'
import {CtlError, ExitCode} from '../../errors/ctl-error.js'
import {FileScan} from '../../history/file-scan.js'
import {identityProblems} from '../../history/names-and-headers.js'
import type {History} from '../../history/plan.js'
import {stopAtProblem, type FileProblem} from '../../history/problem.js'
import {RowReader} from '../../history/row-reader.js'
import {DamagedLogError} from '../../xlog/errors.js'
import type {LogFile} from '../../xlog/file/log-file.js'
import type {Row} from '../../xlog/row/row.js'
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

/** The rows of one snapshot, or of a run of xlogs. */
interface RowSource {
  next(): Row | undefined
  /** The file that the latest row is from. */
  scan(): FileScan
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
export class Loader {
  /** Under `force_recovery`, whether anything was left out. */
  hasSkipped = false
  private busySinceMs = performance.now()

  constructor(
    private readonly db: Database,
    private readonly isForced: boolean,
  ) {}

  /** Files that are not one instance's are refused even by force. */
  checkNames({xlogs}: History, files: LogFile[]): void {
    identityProblems(files).forEach(stopAtProblem)
    // Tarantool too reads the header of every file.
    for (const file of files) if (!xlogs.includes(file)) new FileScan(file, this.onProblem).close()
  }

  async loadSnapshot(file: LogFile): Promise<void> {
    const {recovery} = this.db
    const scan = new FileScan(file, this.onProblem)
    try {
      if (scan.header?.format === '0.11') {
        throw new CtlError(`${file.path} is from Tarantool 1.5 or older`, [
          'load it into a new instance with `ctl play`',
        ])
      }
      if (!scan.header?.instanceUuid) throw new DamagedLogError('its header names no instance', file.path, 0)
      log.info(`recovering from \`${file.path}'`)
      await this.load({next: () => scan.next(), scan: () => scan, apply: (row) => recovery.loadSnapshotRow(row)})
      buildIndexes(file.path, () => recovery.finishSnapshot())
    } finally {
      scan.close()
    }
  }

  /** Completes the database, and returns the position after the last row. */
  async replayXlogs(history: History): Promise<Vclock> {
    const {recovery} = this.db
    for (const {path} of history.xlogs) log.info(`recover from \`${path}'`)
    const reader = new RowReader(history, this.onProblem)
    try {
      await this.load({next: () => reader.next(), scan: () => reader.current!, apply: (row) => recovery.applyRow(row)})
    } finally {
      reader.close()
    }
    buildIndexes('the recovered data', () => recovery.finish())
    return reader.vclock
  }

  private readonly onProblem = (problem: FileProblem): void => {
    if (problem.kind === 'unreadable') throw problem
    if (problem.isHarmless) log.warn(problem.message)
    else this.skipOrStop(problem)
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
      const row = source.next()
      if (!row) return false
      try {
        checkRowType(row.type)
        source.apply(row)
      } catch (error) {
        if (!(error instanceof BoxError)) throw error
        this.rejectRow(row, source.scan(), error)
      }
    }
    return true
  }

  private rejectRow(row: Row, {file, offset}: FileScan, error: BoxError): void {
    const message = `cannot apply the row with LSN ${row.lsn}, at byte ${offset} of ${file.path}: ${error.message}`
    refuseUnfitData(error, file.path, message)
    this.skipOrStop(new CtlError(message, ADVICE))
  }

  private skipOrStop(fault: CtlError): void {
    if (!this.isForced) throw new CtlError(fault.message, ADVICE, ExitCode.damagedLog)
    this.hasSkipped = true
    log.error(`force_recovery skips this: ${fault.message}`)
  }
}
