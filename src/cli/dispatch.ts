import {Config, run, settings, type Command} from '@oclif/core'
import {UsageError} from '../errors/ctl-error.js'
import {installRoot} from '../system/installation.js'
import {exitQuietlyOnClosedPipe} from './output.js'
import {reportFailure} from './report-failure.js'
import packageJson from '../../package.json' with {type: 'json'}

export type CommandTable = Record<string, () => {default: Command.Class}>

function loadConfig(withCommands: boolean): Promise<Config> {
  settings.enableAutoTranspile = false
  const commands = {strategy: 'explicit', target: './dist/cli.cjs', identifier: 'COMMANDS'} as const
  const {name, version, description} = packageJson
  const oclif = {bin: 'ctl', additionalHelpFlags: ['-h'], ...(withCommands && {commands})}
  return Config.load({root: installRoot, pjson: {name, version, description, oclif}, userPlugins: false})
}

/** Runs one command line and sets the exit code. */
export async function dispatch(commands: CommandTable, argv: string[]): Promise<void> {
  exitQuietlyOnClosedPipe()
  const [id = '--help', ...rest] = argv
  try {
    const load = commands[id]
    if (!load && !id.startsWith('-')) throw new UsageError(`there is no command "${id}"`, ['run `ctl --help`'])
    if (load && !rest.includes('--help')) await Object.assign(load().default, {id}).run(rest, await loadConfig(false))
    else await run(argv, await loadConfig(true))
  } catch (error) {
    process.exitCode = reportFailure(error, {json: false})
  }
}
