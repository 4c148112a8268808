import {PlanError, runPlan, type Plan, type PlanReport} from '../cluster/plan.js'
import {escapeControls, formatFailure, warn} from '../terminal/output.js'
import {raiseExitCode, type Failure} from './instances/each-instance.js'

export type OperationReport = PlanReport & Partial<Pick<Failure, 'error'>>

/** Runs a plan for a command. A failed step is printed and sets the exit code, and the report then has `error`. */
export async function runOperation(
  command: {log(line: string): void},
  plan: Plan,
  flags: {'dry-run': boolean; timeout: number},
): Promise<OperationReport> {
  const onLine = (line: string) => command.log(escapeControls(line))
  try {
    return await runPlan(plan, {dryRun: flags['dry-run'], timeoutMs: flags.timeout * 1000, onLine, onWarning: warn})
  } catch (error) {
    if (!(error instanceof PlanError)) throw error
    const {message, suggestions, exitCode, report} = error
    process.stderr.write(formatFailure(error))
    raiseExitCode(exitCode)
    return {...report, error: {message, suggestions, exitCode}}
  }
}
