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
  /** Releases what the steps have opened, however they end. */
  close?: () => void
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

const interruption = () => new CtlError('interrupted', ['run the same command again to finish'])

export function throwIfInterrupted(signal: AbortSignal): void {
  if (signal.aborted) throw interruption()
}

/** Stops waiting for `work` at a Ctrl-C. */
export function untilInterrupted<T>(work: Promise<T>, signal: AbortSignal): Promise<T> {
  return new Promise((resolve, reject) => {
    const onAbort = () => reject(interruption())
    signal.addEventListener('abort', onAbort)
    void work.then(resolve, reject).finally(() => signal.removeEventListener('abort', onAbort))
  })
}

/** Polls until `obstacle` gives nothing. When the time is up it throws the last one. */
export async function waitFor(
  obstacle: () => Promise<CtlError | undefined>,
  {signal, timeoutMs}: Pick<StepContext, 'signal' | 'timeoutMs'>,
): Promise<void> {
  const endsAtMs = performance.now() + timeoutMs
  for (;;) {
    const found = await untilInterrupted(obstacle(), signal)
    if (!found) return
    throwIfInterrupted(signal)
    if (performance.now() > endsAtMs) {
      throw new CtlError(`after ${timeoutMs / 1000} s, ${found.message}`, found.suggestions)
    }
    await sleep(POLL_MS)
  }
}

/** A plan that can be made only when its turn has come, as one step of another. */
export function nestedPlan(text: string, makePlan: () => Promise<Plan>): Step {
  return {
    text,
    async run(context) {
      const plan = await makePlan()
      plan.warnings?.forEach(context.warn)
      await runSteps(plan, context, () => undefined)
    },
  }
}

async function runSteps(plan: Plan, context: StepContext, onStep: (at: number) => void): Promise<void> {
  try {
    for (const [at, step] of plan.steps.entries()) {
      try {
        onStep(at)
        throwIfInterrupted(context.signal)
        await step.run(context)
      } catch (error) {
        const standing = await plan.recover?.({...context, signal: new AbortController().signal})
        const known = error instanceof CtlError ? error : explainSystemError(error)
        if (!known) throw error
        throw new CtlError(
          `could not ${step.text}: ${known.message}${standing ? `\n  ${standing}` : ''}`,
          known.suggestions,
        )
      }
    }
  } finally {
    plan.close?.()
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
  let current = 0
  const onStep = (at: number) => {
    current = at
    onLine(`[${at + 1}/${plan.steps.length}] ${plan.steps[at]!.text}`)
  }
  try {
    await withInterruption((signal) => runSteps(plan, {signal, timeoutMs, warn}, onStep))
  } catch (error) {
    if (!(error instanceof CtlError)) throw error
    for (const [at, step] of report.steps.slice(0, current + 1).entries()) step.state = at < current ? 'done' : 'failed'
    throw new PlanError(error.message, error.suggestions, report)
  }
  for (const step of report.steps) step.state = 'done'
  onLine(plan.result)
  return {...report, result: plan.result}
}
