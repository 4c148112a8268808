import {CtlError, ExitCode, messageOf} from '../errors/ctl-error.js'
import {explainSystemError} from '../errors/system-error.js'
import {TransactionReader} from '../history/transaction-reader.js'
import {ServerCode} from '../iproto/constants.js'
import {describeRow} from '../print/rows/line-format.js'
import type {StopCause} from './batch-sender.js'
import {hasPassword, playCommand} from './resume-command.js'
import type {SourcePlan} from './source/plan.js'
import type {Refusal} from './target/sink.js'

/** A play that ended early, as the user is told of it. */
export interface Stop {
  error: CtlError
  /** The row at fault, as `cat` prints it. */
  row: string | undefined
  /** The command that goes on from there; absent if the place is not known. */
  resume: string | undefined
}

export interface StopContext {
  plan: SourcePlan
  atomic: boolean
  argv: readonly string[]
  dryRun: boolean
  /** What is left of `--limit`. */
  rowsLeft: number | undefined
  resumeAt: string
  /** The position of the row that was being translated last, if that did not finish. */
  translating: number | undefined
  /** The names of the spaces whose rules are still held back. */
  withoutRules: readonly string[]
}

/** Reads the files again, since a batch keeps no row. They may be gone by now, and then there is no row to show. */
function findRow(plan: SourcePlan, position: number): string | undefined {
  let reader: TransactionReader | undefined
  try {
    reader = new TransactionReader(plan)
    for (let rows = reader.next(); rows; rows = reader.next()) {
      if (reader.position >= position) return describeRow(rows.at(position - reader.position - 1)!)
    }
    return undefined
  } catch {
    return undefined
  } finally {
    reader?.close()
  }
}

function adviceOn({code}: Refusal): string[] {
  if (code === ServerCode.duplicateKey) {
    return ['add --on-conflict skip to keep what the target has, or replace to overwrite it']
  }
  if (code === ServerCode.readOnly) return ['make the target writable, or play into its master']
  return code === ServerCode.accessDenied ? ['grant that right, or play as a user who has it'] : []
}

function causeOf(stop: StopCause): CtlError {
  if (stop.cause === 'interrupted') return new CtlError('interrupted', [])
  if (stop.cause === 'refused') {
    const what =
      stop.position !== undefined ? 'a row' : stop.refusal.change === undefined ? 'a commit' : "a space's rules"
    return new CtlError(`the target refused ${what}: ${stop.refusal.reason}`, adviceOn(stop.refusal))
  }
  if (stop.error instanceof CtlError) return stop.error
  return explainSystemError(stop.error) ?? new CtlError(messageOf(stop.error), [], ExitCode.failed)
}

export function interruptedEarly(argv: readonly string[]): CtlError {
  return new CtlError('interrupted before anything was applied', [`go on from there with: ${playCommand(argv, {})}`])
}

export function explainStop(stop: StopCause, context: StopContext): Stop {
  const {argv, rowsLeft, resumeAt, withoutRules} = context
  const {message: cause, suggestions, exitCode} = causeOf(stop)
  const lacking = `these spaces lack constraints, foreign keys or defaults until the play is resumed: ${withoutRules.join(', ')}`
  const message = withoutRules.length > 0 ? `${cause}\n  ${lacking}` : cause
  const password = hasPassword(argv) ? ['set CTL_PASSWORD first, as the password is left out of that command'] : []
  if (stop.cause === 'connection') {
    // Only a target that ran the applier can say which of the last batches it took.
    const resume = context.atomic && rowsLeft === undefined ? playCommand(argv, {resume: 'auto'}) : undefined
    const doubt = `everything before position ${resumeAt} is applied, and some rows from there on may be`
    const advice = resume ? [`if the target has not restarted, go on with: ${resume}`, ...password] : []
    return {
      error: new CtlError(`${message}\n  ${doubt}`, [...suggestions, ...advice], exitCode),
      row: undefined,
      resume,
    }
  }
  const position = stop.cause === 'refused' ? stop.position : stop.cause === 'source' ? context.translating : undefined
  const row = position === undefined ? undefined : findRow(context.plan, position)
  const text = row === undefined ? message : `${message}\n  row: ${row}`
  if (context.dryRun) return {error: new CtlError(text, suggestions, exitCode), row, resume: undefined}
  const resume = playCommand(argv, {resume: resumeAt, limit: rowsLeft})
  return {
    error: new CtlError(text, [...suggestions, `go on from there with: ${resume}`, ...password], exitCode),
    row,
    resume,
  }
}
