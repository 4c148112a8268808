import {openChannel} from '../../console/channel.js'
import {describeTarget, type Target} from '../../console/target.js'
import {CtlError, UsageError} from '../../errors/ctl-error.js'
import {formatTime} from '../../history/point/describe.js'
import {checkChoice, type Choice} from '../../instance/flashback/choice.js'
import {ConnectionError} from '../../iproto/dial.js'
import {counted} from '../../print/text/counts.js'
import {quoteName} from '../../print/text/quoting.js'
import {withInterruption} from '../../terminal/interruption.js'
import {playCommand} from '../resume-command.js'
import {claimSynchronousQueue} from '../target/synchronous-queue.js'
import {Execution} from './execution.js'
import {locateCommits} from './own-logs.js'
import type {Conflict} from './plan.js'
import {prepareUndo, type OpenTarget, type PrepareOptions} from './prepare.js'
import {flagsFor} from './ranges.js'
import {reportConflict, type UndoReport} from './report.js'
import {UndoServer} from './server.js'

export interface UndoOptions extends PrepareOptions {
  dryRun: boolean
  passwordFile: string | undefined
  /** The command's own arguments, from which the command that resumes it is made. */
  argv: readonly string[]
}

export interface UndoResult {
  report: UndoReport
  /** Why not everything was put back, or in a dry run would be. */
  failure: CtlError | undefined
}

function checkBounds({from, to, since, until, ranges}: Choice): void {
  if ((from ?? to ?? since ?? until ?? ranges) !== undefined) return
  throw new UsageError('undo needs a bound, or it would undo the whole history', [
    'give --since and --until, or --from and --to; `ctl cat --summary` shows when what was written',
  ])
}

function checkTarget({target, facts}: OpenTarget, dryRun: boolean): void {
  const name = describeTarget(target)
  if (facts.isReadOnly && !dryRun) {
    throw new CtlError(`${name} is read-only`, ['run the undo on the writer of its replica set: the others follow it'])
  }
  if (!facts.keepsLog) throw new CtlError(`${name} keeps no xlog: its wal_mode is none`, ['restore a backup instead'])
}

function conflictFailure(
  conflicts: readonly Conflict[],
  done: string,
  {onConflict}: UndoOptions,
): CtlError | undefined {
  const left = conflicts.filter(({isReplaceable}) => onConflict === 'stop' || !isReplaceable)
  if (left.length === 0 || onConflict === 'skip') return undefined
  return new CtlError(`${counted(left.length, 'tuple')} in conflict. ${done}`, [
    '--on-conflict skip leaves those as they are, and puts back the others',
    ...(left.some(({isReplaceable}) => isReplaceable)
      ? ['--on-conflict replace writes over what was written since']
      : []),
  ])
}

function stopFailure(error: CtlError, done: string, resume: string): CtlError {
  const doubt = error instanceof ConnectionError ? ', and perhaps one more batch' : ''
  return new CtlError(
    `${error.message}. ${done}${doubt}`,
    [...error.suggestions, `go on with: ${resume}`],
    error.exitCode,
  )
}

async function undoOn(open: OpenTarget, options: UndoOptions): Promise<UndoResult> {
  const {target, channel, server, facts} = open
  const {dryRun, onConflict, progress, choice} = options
  const {survey, hasOwnFiles, plan, steps} = await prepareUndo(open, options)
  const execution = new Execution(plan, onConflict)
  let stop: CtlError | undefined
  if (dryRun) execution.pretend(steps)
  else if (onConflict !== 'stop' || plan.conflicts.length === 0) {
    if ([...plan.destinations.values()].some(({isSynchronous}) => isSynchronous)) {
      await claimSynchronousQueue(channel, progress)
    }
    await withInterruption((signal) => execution.run(server, steps, signal, progress)).catch((error: unknown) => {
      if (!(error instanceof CtlError)) throw error
      stop = error
    })
  }
  for (const name of execution.silenced) {
    progress.warn(`the Lua triggers of ${quoteName(name)} did not run for these tuples`)
  }

  const {ranges, isExact} = await locateCommits(execution.commits, target, facts)
  if (!isExact) progress.warn("the command that undoes this may take other writers' rows too: try it with --dry-run")
  const words = [describeTarget(target), ...(hasOwnFiles ? [] : options.sources)]
  const access = {config: options.config, 'password-file': options.passwordFile}
  const report = {
    target: describeTarget(target),
    dryRun,
    rows: survey.chosenRows,
    tuples: execution.tuples,
    alreadyBack: plan.alreadyBack,
    spaces: [...execution.spaces.values()],
    conflicts: plan.conflicts.map((conflict) =>
      reportConflict(conflict, onConflict === 'replace' && conflict.isReplaceable),
    ),
    splitTransactions: survey.splitTransactions.length,
    written: ranges,
    undoCommand: ranges.length === 0 ? null : playCommand(words, {...flagsFor(ranges), ...access}, 'undo'),
  }
  const isUntouched = dryRun || execution.spaces.size === 0
  const done = isUntouched ? 'Nothing was changed' : `It put back ${counted(execution.tuples, 'tuple')}`
  // An open range would take in what is written meanwhile.
  const isOpen = (choice.to ?? choice.until ?? choice.ranges) === undefined
  const until = isOpen && survey.last ? formatTime(survey.last.timestamp) : undefined
  const failure = stop
    ? stopFailure(stop, done, playCommand(options.argv, {until}, 'undo'))
    : conflictFailure(plan.conflicts, done, options)
  return {report, failure}
}

/** Puts the tuples that the chosen rows touched back as they were. It throws only while nothing is changed. */
export async function undo(target: Target, options: UndoOptions): Promise<UndoResult> {
  checkBounds(options.choice)
  checkChoice(options.choice)
  const channel = await openChannel(target)
  try {
    const server = await UndoServer.open(channel)
    const open = {target, channel, server, facts: await server.describe()}
    checkTarget(open, options.dryRun)
    return await undoOn(open, options)
  } finally {
    channel.close()
  }
}
