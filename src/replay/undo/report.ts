import {Columns} from '../../print/text/columns.js'
import {counted, groupDigits} from '../../print/text/counts.js'
import {quoteName} from '../../print/text/quoting.js'
import {formatValue} from '../../print/values/format-value.js'
import type {LsnRange} from '../../xlog/vclock.js'
import {unpack, type Packed} from './ledger.js'
import type {Conflict} from './plan.js'

const CONFLICTS_SHOWN = 20
const CHARACTERS_SHOWN = 200

export interface SpaceReport {
  name: string
  /** Tuples that were deleted, and are back. */
  inserted: number
  /** Tuples that were changed, and have their old bytes. */
  replaced: number
  /** Tuples that were not there before. */
  deleted: number
  isMadeAgain: boolean
}

export interface ConflictReport {
  space: string
  reason: string
  /** Values are text, in the notation of `cat`; null is no tuple. */
  key: string
  now: string | null
  wanted: string | null
  isOverwritten: boolean
}

/** The output of `undo --json`. In a dry run the counts are of what would be done. */
export interface UndoReport {
  target: string
  dryRun: boolean
  /** How many rows the filters chose. */
  rows: number
  tuples: number
  alreadyBack: number
  spaces: SpaceReport[]
  conflicts: ConflictReport[]
  splitTransactions: number
  /** The rows that the undo wrote, and the command that undoes them. */
  written: LsnRange[]
  undoCommand: string | null
}

const textOf = (packed: Packed) => (packed ? formatValue(unpack(packed), 'readable') : null)

export function reportConflict({space, reason, key, now, wanted}: Conflict, isOverwritten: boolean): ConflictReport {
  return {space: space.name, reason, key: textOf(key)!, now: textOf(now), wanted: textOf(wanted), isOverwritten}
}

function conflictLines({space, key, reason, now, wanted, isOverwritten}: ConflictReport): string[] {
  const shown = (text: string | null) =>
    text && text.length > CHARACTERS_SHOWN ? `${text.slice(0, CHARACTERS_SHOWN)}…` : (text ?? 'no tuple')
  return [
    `conflict${isOverwritten ? ', overwritten' : ''}: ${quoteName(space)} ${shown(key)}: ${reason}`,
    `  found   ${shown(now)}`,
    `  wanted  ${shown(wanted)}`,
  ]
}

export function formatUndoReport(report: UndoReport): string {
  const {conflicts, spaces, dryRun, tuples, rows, alreadyBack, undoCommand} = report
  const lines = conflicts.slice(0, CONFLICTS_SHOWN).flatMap(conflictLines)
  if (conflicts.length > CONFLICTS_SHOWN) {
    lines.push(`and ${groupDigits(conflicts.length - CONFLICTS_SHOWN)} more: --json lists all`)
  }
  const cells = spaces.map(({name, inserted, replaced, deleted}) => [
    quoteName(name),
    ...[inserted, replaced, deleted].map(groupDigits),
  ])
  if (tuples > 0) {
    lines.push(new Columns([1, 2, 3]).layOut([['SPACE', 'INSERTED', 'REPLACED', 'DELETED'], ...cells]).trimEnd())
  }
  for (const {name, isMadeAgain} of spaces) {
    if (isMadeAgain) {
      lines.push(`${dryRun ? 'would make' : 'made'} the space ${quoteName(name)} again, with its indexes and grants`)
    }
  }
  const left = conflicts.filter(({isOverwritten}) => !isOverwritten).length
  const notes = [
    alreadyBack > 0 ? `; ${groupDigits(alreadyBack)} already back` : '',
    left > 0 ? `; ${groupDigits(left)} in conflict` : '',
  ]
  lines.push(
    `${dryRun ? 'would put' : 'put'} back ${counted(tuples, 'tuple')} for ${counted(rows, 'row')}${notes.join('')}`,
  )
  if (undoCommand !== null) lines.push(`to undo this: ${undoCommand}`)
  return lines.join('\n')
}
