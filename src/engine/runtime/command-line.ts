import {writeSync} from 'node:fs'
import {INTERPRETER_OPTIONS, readLeadingOptions, type LeadingOptions} from '../../lua/interpreter-options.js'

const [STDOUT, STDERR] = [1, 2]
const OPTIONS = {
  ...INTERPRETER_OPTIONS,
  name: {type: 'string', short: 'n'},
  config: {type: 'string', short: 'c'},
} as const
const USAGE = 'Usage: [-v] [-i] [-e CODE]... [-l MODULE]... [--name NAME --config FILE] [--] [SCRIPT [ARGUMENT...]]\n'

export interface CommandLine {
  script: string | undefined
  args: string[]
  /** What `tarantool` takes before a script, such as -e and -l. */
  options: LeadingOptions['options']
  /** The instance's name, and the path of the cluster config that describes it. */
  cluster: {name: string; config: string} | undefined
}

function refuse(reason: string): never {
  writeSync(STDERR, `${reason}\n${USAGE}`)
  process.exit(1)
}

/** Also reads Tarantool 3's `--name` and `--config`, or their variables. What follows a script is the script's. */
export function readCommandLine(words: string[], env: NodeJS.ProcessEnv): CommandLine {
  const {options, rest} = readLeadingOptions(words, OPTIONS, (reason) => refuse(`the engine ${reason}`))
  const flags = Object.fromEntries(options.map(({name, value}) => [name, value]))
  if ('help' in flags) {
    writeSync(STDOUT, USAGE)
    process.exit(0)
  }
  const {name = env['TT_INSTANCE_NAME'], config = env['TT_CONFIG']} = flags
  const cluster = name && config ? {name, config} : undefined
  if (!cluster && ('name' in flags || 'config' in flags)) refuse('--name and --config must be given together')
  const [script, ...args] = 'version' in flags ? [] : rest
  return {script, args, options: options.filter(({name}) => name in INTERPRETER_OPTIONS), cluster}
}
