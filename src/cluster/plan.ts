import {setTimeout as sleep} from 'node:timers/promises'
import {CtlError} from '../errors/ctl-error.js'
import {explainSystemError} from '../errors/system-error.js'
import {withInterruption} from '../terminal/interruption.js'

const POLL_MS = 50

export interface StepContext {
  /** Aborted by Ctrl-C. */
  signal: AbortSignal
  /** How long one step may wait. */
  timeoutMs: number
  warn: (warning: string) => void
}

export interface Step {
  /** In the imperative, such as "stop db2". */
  text: string
  /** Must be safe to repeat. */
  run: (context: StepContext) => Promise<unknown>
}

export interface Plan {
  steps: Step[]
  /** What holds once all steps are done, such as "db2 is the writer". */
  result: string
  warnings?: string[]
  /** Called after a step has failed or was interrupted. It says how things then stand. */
  recover?: (context: StepContext) => Promise<string | undefined>
}

export interface RunOptions {
  dryRun: boolean
  timeoutMs: number
  /** Gets each line of the report, as it happens. */
  onLine: (line: string) => void
  onWarning: (warning: string) => void
}

export interface PlanReport {
  dryRun: boolean
  steps: {text: string; state: 'planned' | 'done' | 'failed'}[]
  warnings: string[]
  result?: string
}

/** A step has failed. `report` tells how far the plan came. */
export class PlanError extends CtlError {
  constructor(
    message: string,
    suggestions: readonly string[],
    readonly report: PlanReport,
  ) {
    super(message, suggestions)
  }
}

export function throwIfInterrupted(signal: AbortSignal): void {
  if (signal.aborted) throw new CtlError('interrupted', ['run the same command again to finish'])
}

/** Polls until `obstacle` gives nothing. When the time is up it throws the last one. */
export async function waitFor(
  obstacle: () => Promise<CtlError | undefined>,
  {signal, timeoutMs}: Pick<StepContext, 'signal' | 'timeoutMs'>,
): Promise<void> {
  const endsAtMs = performance.now() + timeoutMs
  for (;;) {
    const found = await obstacle()
    if (!found) return
    throwIfInterrupted(signal)
    if (performance.now() > endsAtMs)
      throw new CtlError(`after ${timeoutMs / 1000} s, ${found.message}`, found.suggestions)
    await sleep(POLL_MS)
  }
}

/** Runs the steps in order, and stops at the first failure, which it throws as a PlanError. */
export async function runPlan(plan: Plan, {dryRun, timeoutMs, onLine, onWarning}: RunOptions): Promise<PlanReport> {
  const report: PlanReport = {dryRun, steps: plan.steps.map(({text}) => ({text, state: 'planned'})), warnings: []}
  const warn = (warning: string) => {
    if (report.warnings.includes(warning)) return
    report.warnings.push(warning)
    onWarning(warning)
  }
  plan.warnings?.forEach(warn)
  if (dryRun) {
    for (const {text} of plan.steps) onLine(`would ${text}`)
    if (plan.steps.length === 0) onLine(plan.result)
    return report
  }
  await withInterruption(async (signal) => {
    for (const [at, step] of plan.steps.entries()) {
      try {
        throwIfInterrupted(signal)
        onLine(`[${at + 1}/${plan.steps.length}] ${step.text}`)
        await step.run({signal, timeoutMs, warn})
        report.steps[at]!.state = 'done'
      } catch (error) {
        report.steps[at]!.state = 'failed'
        const standing = await plan.recover?.({signal: new AbortController().signal, timeoutMs, warn})
        const known = error instanceof CtlError ? error : explainSystemError(error)
        if (!known) throw error
        const message = `could not ${step.text}: ${known.message}${standing ? `\n  ${standing}` : ''}`
        throw new PlanError(message, known.suggestions, report)
      }
    }
  })
  onLine(plan.result)
  return {...report, result: plan.result}
}
