import {CtlError} from '../errors/ctl-error.js'
import {explainSystemError} from '../errors/system-error.js'
import {positionOf} from '../xlog/chain.js'
import {openLogFile, type LogFile} from '../xlog/directory.js'
import {DamagedLogError} from '../xlog/errors.js'
import type {FileHeader} from '../xlog/file-header.js'
import type {LogReader} from '../xlog/reader.js'
import {RowType} from '../xlog/row-types.js'
import type {Row} from '../xlog/row.js'
import {describeRanges, Vclock, type LsnRange} from '../xlog/vclock.js'

/** Only `torn-tail` is harmless by itself. */
export type ProblemKind = 'damage' | 'gap' | 'misnamed' | 'mixed-instances' | 'torn-tail' | 'unreadable'

export interface Problem {
  kind: ProblemKind
  message: string
  /** In bytes from the start of the file. */
  offset?: number
  missing?: LsnRange[]
}

/** What reading one file to its end showed. */
export interface FileCheck {
  file: LogFile
  /** Undefined if it could not be read. */
  header: FileHeader | undefined
  rows: number
  hasEndMarker: boolean
  /** Where a log starts, or a snapshot stands. */
  start: Vclock | undefined
  /** The position after the last row of a log. */
  end: Vclock | undefined
  problems: Problem[]
}

/** A file with more than this many problems has the rest left unlisted. */
const MAX_PROBLEMS = 100

/** What a data change lacks for a server to apply it. */
export function missingPart(row: Row): string | undefined {
  const {type} = row
  const needsTuple = type === RowType.insert || type === RowType.replace || type === RowType.upsert
  const needsKey = type === RowType.update || type === RowType.delete
  if (type === 0) return 'type'
  if (!needsTuple && !needsKey) return undefined
  if (row.spaceId < 0) return 'space'
  if (needsKey ? row.keyEnd === 0 : row.tupleEnd === 0) return needsKey ? 'key' : 'tuple'
  if (type === RowType.update ? row.tupleEnd === 0 : type === RowType.upsert && row.operationsEnd === 0) {
    return 'operations'
  }
  return undefined
}

class Checker {
  /** Whether a jump in LSNs now is only the trace of damage that is already listed. */
  private afterDamage = false

  constructor(
    private readonly reader: LogReader,
    private readonly check: FileCheck,
  ) {}

  run(): void {
    const {reader, check} = this
    const {kind} = reader.header
    const holdsChanges = kind === 'XLOG' || kind === 'SNAP'
    const vclock = kind === 'XLOG' ? (check.end = check.start?.clone() ?? new Vclock()) : undefined
    const onDamage = (damage: DamagedLogError) => this.damage(damage)
    let inTransaction = false
    for (let row = reader.nextIntact(onDamage); row; row = reader.nextIntact(onDamage)) {
      const lacks = holdsChanges ? missingPart(row) : undefined
      if (lacks) this.damage(reader.damageHere(`the row with LSN ${row.lsn} has no ${lacks}`))
      if (vclock) {
        if (row.lsn !== vclock.get(row.replicaId) + 1) this.outOfStep(row, vclock)
        vclock.set(row.replicaId, row.lsn)
      }
      inTransaction = !row.isCommit
      check.rows++
    }
    check.hasEndMarker = reader.ending === 'closed'
    if (inTransaction) this.damage(reader.damageHere('its last transaction has no end'))
    if (reader.ending === 'torn' && (kind === 'XLOG' || kind === 'VYLOG')) {
      const offset = reader.blockOffset
      this.add({kind: 'torn-tail', offset, message: `it ends in a torn block at byte ${offset}, as after a crash`})
    }
  }

  private outOfStep({replicaId, lsn}: Row, vclock: Vclock): void {
    const {reader, check} = this
    const expected = vclock.get(replicaId) + 1
    if (!check.start && check.rows === 0) return
    if (lsn < expected) return this.damage(reader.damageHere(`LSN ${lsn} comes after LSN ${expected - 1}`))
    if (reader.header.isExcerpt) return
    const missing = [{replicaId, from: expected, to: lsn - 1}]
    const damage = this.afterDamage ? check.problems.at(-1) : undefined
    if (damage) {
      damage.message += `${damage.missing ? ',' : '; lost:'} ${describeRanges(missing)}`
      damage.missing = [...(damage.missing ?? []), ...missing]
    } else {
      const offset = reader.blockOffset
      this.add({
        kind: 'gap',
        offset,
        missing,
        message: `rows are missing at byte ${offset}: ${describeRanges(missing)}`,
      })
    }
    this.afterDamage = false
  }

  private damage(damage: DamagedLogError): void {
    this.afterDamage = this.add(problemOf(damage))
  }

  private add(problem: Problem): boolean {
    return this.check.problems.length < MAX_PROBLEMS && this.check.problems.push(problem) > 0
  }
}

function problemOf(error: unknown): Problem {
  if (error instanceof DamagedLogError) {
    const position = error.lastGoodLsn === undefined ? '' : `, after LSN ${error.lastGoodLsn}`
    return {kind: 'damage', offset: error.offset, message: `${error.reason} at byte ${error.offset}${position}`}
  }
  const failure = error instanceof CtlError ? error : explainSystemError(error, 'read it')
  if (!failure) throw error
  return {kind: 'unreadable', message: failure.message}
}

/** The check of a file of which nothing has been read. */
export function unreadCheck(file: LogFile, problems: Problem[] = []): FileCheck {
  return {file, header: undefined, rows: 0, hasEndMarker: false, start: undefined, end: undefined, problems}
}

/** Reads a whole file, past any damage, and lists what is wrong with it. */
export function checkLogFile(file: LogFile): FileCheck {
  const check = unreadCheck(file)
  let reader: LogReader | undefined
  try {
    reader = openLogFile(file)
    const {header} = reader
    check.header = header
    if (header.kind !== 'RUN' && header.kind !== 'INDEX') check.start = positionOf(file, header)
    new Checker(reader, check).run()
  } catch (error) {
    check.problems.push(problemOf(error))
  } finally {
    reader?.close()
  }
  return check
}

export function isSound(check: FileCheck): boolean {
  return check.problems.every((problem) => problem.kind === 'torn-tail')
}
