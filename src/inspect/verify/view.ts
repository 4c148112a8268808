import {counted} from '../../print/text/counts.js'
import {escapeControls, paint} from '../../terminal/output.js'
import {describeRanges} from '../../xlog/vclock.js'
import type {FileReport, FolderReport, VerifyReport} from './verify.js'

const STATUS_COLUMNS = 'unreadable'.length
const LISTED_PROBLEMS = 3

function describeContents({kind, rows, vclock, endVclock, hasEndMarker}: FileReport): string {
  const ranges = vclock && endVclock ? describeRanges(vclock.rangesUpTo(endVclock)) : ''
  const position = kind === 'SNAP' && vclock ? `at ${vclock.toString()}` : ranges
  const ending = hasEndMarker ? '' : 'no end marker (its server is running, or was killed)'
  return [counted(rows, 'row'), position, ending].filter((part) => part !== '').join(', ')
}

function fileLine(file: FileReport): string {
  const messages = file.problems.slice(0, LISTED_PROBLEMS).map((problem) => problem.brief)
  if (file.problems.length > LISTED_PROBLEMS) messages.push('and more, which --json lists')
  if (file.status === 'ok') messages.push(describeContents(file))
  const colour = file.status === 'ok' ? 'green' : file.status === 'warning' ? 'yellow' : 'red'
  const status = paint.stdout[colour](file.status.padEnd(STATUS_COLUMNS))
  return `${status}  ${escapeControls(`${file.path}: ${messages.join('; ')}`)}\n`
}

function folderLine({paths, recoverable, message, restore}: FolderReport): string {
  const verdict = recoverable
    ? paint.stdout.green('can be recovered')
    : paint.stdout.red('cannot be recovered as it is')
  const line = (words: string, reason: string) =>
    `${escapeControls(paths.join(' with '))} ${words}: ${escapeControls(reason)}\n`
  const outcome = restore?.ok ? paint.stdout.green('was restored') : paint.stdout.red('was not restored')
  return line(verdict, message) + (restore ? line(outcome, restore.message) : '')
}

/** The next step for each kind of trouble in the report. */
export function adviceFor({files, folders}: VerifyReport): string[] {
  const troubles = [...files.flatMap(({problems}) => problems), ...folders.map(({restore}) => restore)]
  return [...new Set(troubles.flatMap((trouble) => trouble?.suggestions ?? []))]
}

/** One line a file, then one a folder. */
export function renderVerifyReport(report: VerifyReport): string {
  return [...report.files.map(fileLine), ...report.folders.map(folderLine)].join('')
}
