import {Args, Flags} from '@oclif/core'
import type {Config} from '../../config/config.js'
import {resolveInstances, type Instance} from '../../config/instance.js'
import {CtlError, ExitCode, UsageError} from '../../errors/ctl-error.js'
import {explainSystemError} from '../../errors/system-error.js'
import {everyInstance} from '../../instance/status/every-instance.js'
import {escapeControls, formatFailure, note, warn} from '../../terminal/output.js'

/** For commands that take `NAME... | --all`. They set `strict = false`, and pass `argv` to `selectNames`. */
export const namesArg = {name: Args.string({description: 'instances, or applications'})}
export const allFlag = {all: Flags.boolean({char: 'a', summary: 'Every instance in instance_dir, or still running'})}
export const yesFlag = {
  yes: Flags.boolean({char: 'y', default: false, summary: 'In a tt environment, take no name for all'}),
}

export interface Failure {
  name: string
  error: {message: string; suggestions: readonly string[]; exitCode: ExitCode}
}

/** As for tt, no name means all of a tt environment, unless `yes` is false. */
export async function selectNames(config: Config, argv: unknown[], hasAll: boolean, yes = true): Promise<string[]> {
  const names = argv.map(String)
  const all = hasAll || (names.length === 0 && config.kind === 'tt' && yes)
  if (all && names.length > 0) throw new UsageError('names and --all exclude each other', ['give one or the other'])
  if (!all && names.length === 0) throw new UsageError('no instance was named', ['name one or more, or pass --all'])
  if (!all) return names
  const every = (await everyInstance(config)).map(({name}) => name)
  if (every.length === 0) note(`there are no instance scripts in ${config.instanceDir}`)
  return every
}

/** Prints an expected failure of one instance among several, and sets the exit code. A bug is thrown on. */
export function reportInstanceFailure(name: string, error: unknown): Failure {
  const known = error instanceof CtlError ? error : explainSystemError(error)
  if (!known) throw error
  const {message, suggestions, exitCode} = known
  const isNamed = known instanceof UsageError || message.startsWith(`${name} `)
  process.stderr.write(formatFailure({message: isNamed ? message : `${name}: ${message}`, suggestions}))
  raiseExitCode(exitCode)
  return {name, error: {message, suggestions, exitCode}}
}

/** Of several outcomes, the highest exit code stands. */
export function raiseExitCode(code: ExitCode): void {
  process.exitCode = Math.max(Number(process.exitCode ?? ExitCode.ok), code)
}

/** Runs `action` for all names at once. One failure is reported, and stops none of the others. */
export async function forEachInstance<Result extends object>(
  config: Config,
  names: string[],
  action: (instance: Instance) => Promise<Result>,
): Promise<(Failure | ({name: string} & Result))[]> {
  const seen = new Set<string>()
  const attempt = async (instance: Instance) => {
    if (seen.has(instance.name)) return []
    seen.add(instance.name)
    try {
      return [{name: instance.name, ...(await action(instance))}]
    } catch (error) {
      return [reportInstanceFailure(instance.name, error)]
    }
  }
  const outcomes = names.flatMap((name) => {
    try {
      return resolveInstances(config, name).map(attempt)
    } catch (error) {
      return [Promise.resolve([reportInstanceFailure(name, error)])]
    }
  })
  return (await Promise.all(outcomes)).flat()
}

export interface Outcome {
  result: string
  engine?: string | undefined
  pid?: number | undefined
  detail?: string | undefined
}

/** One line such as `orders: started (tarantool engine, pid 812)`. */
export function formatOutcome(name: string, {result, engine, pid, detail}: Outcome): string {
  const facts = [engine && `${engine} engine`, pid && `pid ${pid}`].filter(Boolean).join(', ')
  return escapeControls(`${name}: ${result}${facts && ` (${facts})`}${detail ? `; ${detail}` : ''}`)
}

/** Shows a start on stderr: its warnings and, if it takes long, a line for each change. */
export function startNotes(name: string): Record<'onProgress' | 'onWarning', (text: string) => void> {
  let last: string | undefined
  return {
    onProgress(activity) {
      if (activity !== last) note(`${name}: ${activity.startsWith('it is waiting') ? '' : 'waiting, as '}${activity}`)
      last = activity
    },
    onWarning: (warning) => warn(`${name}: ${warning}`),
  }
}
