import {ExitCode} from '../../errors/ctl-error.js'
import {describeProblem, type Problem} from '../../instance/check/problem.js'
import {formatFailure, note, warn} from '../../terminal/output.js'
import {raiseExitCode} from './each-instance.js'

/** Prints what a check found on stderr, sets the exit code, and returns the verdict in a word or two. */
export function reportProblems(name: string, problems: Problem[]): string {
  for (const problem of problems) {
    const message = `${name}: ${describeProblem(problem)}`
    const suggestions = problem.suggestion === undefined ? [] : [problem.suggestion]
    if (problem.severity === 'error') process.stderr.write(formatFailure({message, suggestions}))
    else {
      warn(message)
      for (const suggestion of suggestions) note(`  try: ${suggestion}`)
    }
  }
  if (problems.every(({severity}) => severity === 'warning')) return 'ok'
  raiseExitCode(ExitCode.failed)
  return 'would not start'
}
