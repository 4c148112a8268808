import {CtlError, ExitCode, UsageError} from '../errors/ctl-error.js'
import {explainSystemError} from '../errors/system-error.js'
import {hidePassword} from '../iproto/uri.js'
import {formatFailure, printJson} from '../terminal/output.js'

/** oclif marks its own errors, all of which are about the command line, with an `oclif` property. */
function explainParserError(error: unknown, command: string | undefined): CtlError | undefined {
  if (!(error instanceof Error) || !('oclif' in error)) return undefined
  const message = error.message
    .replace(/\nSee more help with --help$/, '')
    .replace(/^Parsing (\S+) \n\t/, '$1: ')
    .replace(/^The following errors? occurred:\s+/, '')
    .replace(
      /^Missing \d+ required args?:\n(\S+) +(.*)[^]*/,
      (_, name: string, text: string) => `missing ${name.toUpperCase()}: ${text}`,
    )
    .replace(/\S+/g, hidePassword)
  return new UsageError(message, [`run \`ctl ${command ? `${command} ` : ''}--help\``])
}

/** Whatever was thrown, with its cause and a next step. Only a bug shows a stack. */
export function explainFailure(error: unknown, command: string | undefined): CtlError {
  return (
    (error instanceof CtlError ? error : (explainParserError(error, command) ?? explainSystemError(error))) ??
    new CtlError(`internal error: ${error instanceof Error ? (error.stack ?? error.message) : String(error)}`, [
      'report this as a bug in ctl, with the text above',
    ])
  )
}

/** Prints a failure and returns its exit code. */
export function reportFailure(error: unknown, options: {json: boolean; command?: string | undefined}): ExitCode {
  const failure = explainFailure(error, options.command)
  process.stderr.write(formatFailure(failure))
  if (options.json) {
    const {message, suggestions, exitCode} = failure
    printJson({error: {message, suggestions, exitCode}})
  }
  return failure.exitCode === ExitCode.ok ? ExitCode.failed : failure.exitCode
}
