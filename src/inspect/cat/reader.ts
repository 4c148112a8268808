import {CtlError} from '../../errors/ctl-error.js'
import {gap} from '../../history/problem.js'
import {loadSchemaBefore, loadSnapshotSchema} from '../../history/schema/loader.js'
import type {Schema} from '../../history/schema/schema.js'
import {neighboursOf, nextXlogAfter, type Source} from '../../history/source.js'
import {formatFailure, note, warn} from '../../terminal/output.js'
import {DamagedLogError} from '../../xlog/errors.js'
import type {FileHeader} from '../../xlog/file/header.js'
import {compareLogFiles, openLogFile, positionOf, tryFileHeader, type LogFile} from '../../xlog/file/log-file.js'
import type {LogReader} from '../../xlog/file/reader.js'
import type {Row} from '../../xlog/row/row.js'
import {RowFlag} from '../../xlog/row/types.js'
import {Fate, Skimmer} from '../../xlog/skim/skimmer.js'
import {FIRST_USER_SPACE_ID} from '../../xlog/system-spaces.js'
import {describeRanges, Vclock} from '../../xlog/vclock.js'
import type {CatOutput} from './output.js'

/** Where the history that was read so far has got to. */
interface Position {
  instanceUuid: string | undefined
  vclock: Vclock
  /** The source that the latest log was from; undefined after a snapshot. */
  source: Source | undefined
}

/** Where the log that its server wrote right after this one starts, if that is at hand. */
function startOfNextLog(file: LogFile, header: FileHeader, source: Source): Vclock | undefined {
  const next = nextXlogAfter(file, source)
  const nextHeader = next && tryFileHeader(next)
  if (!next || !nextHeader || nextHeader.instanceUuid !== header.instanceUuid) return undefined
  return (nextHeader.prevVclock?.equals(header.vclock) ?? true) ? positionOf(next, nextHeader) : undefined
}

export interface CatReaderOptions {
  /** Undefined if no names are needed. */
  schema: Schema | undefined
  /** The snapshots on the command line, which may give names to logs that are kept elsewhere. */
  snapshots: LogFile[]
  skipDamaged: boolean
}

/** Reads files for `cat`: it feeds their rows to the output, keeps the names right, and reports what is amiss. */
export class CatReader {
  /** Whether damage or a gap was passed over. */
  skippedDamage = false
  private readonly schema: Schema | undefined
  private readonly skimmer: Skimmer
  /** The version of the schema by which the skimmer knows its rows. */
  private skimmedVersion = -1
  private position: Position | undefined
  /** Whether the next jump in LSNs goes without saying. */
  private jumpIsExplained = false

  constructor(
    private readonly output: CatOutput,
    private readonly options: CatReaderOptions,
  ) {
    this.schema = options.schema
    this.skimmer = new Skimmer({
      // The schema follows the system's spaces, and the rows that wait for a quorum.
      fateOf: (row) =>
        row.spaceId < FIRST_USER_SPACE_ID || (this.schema && row.flags > RowFlag.commit)
          ? Fate.Stop
          : output.fateOf(row),
      bounds: output.filter.options,
      printer: output.skimPrinter(),
    })
  }

  get vclock(): Vclock | undefined {
    return this.position?.vclock
  }

  /** Reads a whole file. */
  read(file: LogFile, source: Source): void {
    const reader = this.open(file, source)
    if (!reader) return
    try {
      this.drain(reader)
      this.checkEnding(reader, file, source)
    } finally {
      reader.close()
    }
  }

  /** Call it when files are passed over unread. */
  forgetPosition(): void {
    this.position = undefined
  }

  /** Undefined if the header is damaged and damage is being skipped. */
  open(file: LogFile, source: Source): LogReader | undefined {
    let reader: LogReader
    try {
      reader = openLogFile(file)
    } catch (error) {
      if (!(error instanceof DamagedLogError)) throw error
      this.fault(error)
      this.forgetPosition()
      return undefined
    }
    if (reader.header.kind === 'XLOG') this.enterLog(reader, file, source)
    else if (reader.header.kind === 'SNAP') this.enterSnapshot(reader, file, source)
    this.output.beginFile(reader.header)
    return reader
  }

  /** Reads as far as the file goes for now. */
  drain(reader: LogReader): void {
    const {output, schema} = this
    const vclock = reader.header.kind === 'XLOG' ? this.position?.vclock : undefined
    const onDamage = (damage: DamagedLogError) => this.fault(damage)
    while (!output.isFull) {
      const row = reader.nextIntact(onDamage)
      if (!row) return
      if (vclock) {
        if (row.lsn > vclock.get(row.replicaId) + 1) this.noteJump(reader, row, vclock)
        vclock.set(row.replicaId, row.lsn)
      }
      schema?.apply(row)
      output.offer(row, vclock !== undefined)
      this.skim(reader, vclock)
    }
  }

  /** A log without its end marker is what a crash leaves, unless the next log shows that rows were lost with it. */
  checkEnding(reader: LogReader, file: LogFile, source: Source): void {
    const {ending, header, name} = reader
    if (ending === undefined || ending === 'closed' || (header.kind !== 'XLOG' && header.kind !== 'VYLOG')) return
    const nextStart = header.kind === 'XLOG' ? startOfNextLog(file, header, source) : undefined
    const lost = nextStart ? (this.position?.vclock.rangesUpTo(nextStart) ?? []) : []
    if (nextStart && lost.length > 0) {
      this.position?.vclock.merge(nextStart)
      this.fault(reader.damageHere(`it is cut short, and lacks ${describeRanges(lost)}`))
    } else if (source.instance?.isRunning && !nextXlogAfter(file, source)) return
    else if (ending === 'torn') {
      const message = `${name} ends in a torn block at byte ${reader.blockOffset}, as a crash during a write leaves it`
      this.output.remark(warn, message)
    } else if (!nextStart) this.output.remark(note, `${name} has no end marker: its server is running, or was killed`)
  }

  private skim(reader: LogReader, vclock: Vclock | undefined): void {
    const {schema, skimmer} = this
    if (schema && schema.version !== this.skimmedVersion) {
      skimmer.forget()
      this.skimmedVersion = schema.version
    }
    const last = this.output.isFull ? undefined : reader.skim(skimmer)
    if (!last) return
    vclock?.set(last.replicaId, last.lsn)
    schema?.apply(last)
  }

  private enterSnapshot(reader: LogReader, file: LogFile, source: Source): void {
    if (this.schema && source.kind !== 'stream') loadSnapshotSchema(this.schema, file)
    else this.schema?.clear()
    const {instanceUuid, isExcerpt} = reader.header
    const vclock = positionOf(file, reader.header)
    this.position = vclock && !isExcerpt ? {instanceUuid, vclock, source: undefined} : undefined
  }

  private enterLog(reader: LogReader, file: LogFile, source: Source): void {
    const {header} = reader
    const start = positionOf(file, header)
    const previous = this.position
    const sameInstance = previous !== undefined && previous.instanceUuid === header.instanceUuid
    const missing = sameInstance && start && previous.source ? previous.vclock.rangesUpTo(start) : []
    if (missing.length > 0) {
      const problem = gap(missing, file.path)
      // Files that were named one by one need not be a sequence.
      if (previous?.source === source) this.fault(problem)
      else this.output.remark(warn, problem.message)
    } else if (previous?.source === source && !sameInstance) {
      this.output.remark(warn, `${file.path} is from another instance than the log before it`)
    }
    const continues = sameInstance && start?.equals(previous.vclock)
    if (this.schema && !continues) {
      loadSchemaBefore(this.schema, header, [...neighboursOf(source), ...this.options.snapshots].sort(compareLogFiles))
    }
    this.position = {instanceUuid: header.instanceUuid, vclock: start ?? new Vclock(), source}
    this.jumpIsExplained = !start || header.isExcerpt === true
  }

  private noteJump(reader: LogReader, {replicaId, lsn}: Row, vclock: Vclock): void {
    this.schema?.doubt()
    if (this.jumpIsExplained) return
    this.jumpIsExplained = true
    const missing = [{replicaId, from: vclock.get(replicaId) + 1, to: lsn - 1}]
    this.output.remark(warn, gap(missing, reader.name, reader.blockOffset).message)
  }

  private fault(fault: CtlError): void {
    if (!this.options.skipDamaged) {
      throw new CtlError(
        fault.message,
        ['--skip-damaged prints the rows after it', ...fault.suggestions],
        fault.exitCode,
      )
    }
    this.output.flush()
    process.stderr.write(formatFailure({message: fault.message, suggestions: []}))
    this.skippedDamage = this.jumpIsExplained = true
    this.schema?.doubt()
  }
}
