import {UsageError} from '../errors/ctl-error.js'
import {hidePassword} from '../iproto/uri.js'
import {surviveLostOutput} from '../terminal/output.js'
import {BareConfig} from './bare-config.js'
import {defineAll, defineCommand, type CommandClass, type CommandTable} from './definitions.js'
import {reportFailure} from './report-failure.js'

import packageJson from '../../package.json' with {type: 'json'}

const HELP_FLAGS = ['--help', '-h']

async function findCommand(commands: CommandTable, id: string) {
  const command = commands[id]?.().default
  if (command) return Object.assign(command, {id})
  const nearest = (await import('../errors/nearest-name.js')).nearestName(id, Object.keys(commands))
  const hint = id.startsWith('-') ? 'put the command before its flags' : nearest && `did you mean \`ctl ${nearest}\`?`
  throw new UsageError(`there is no command "${hidePassword(id)}"`, [...(hint ? [hint] : []), 'run `ctl --help`'])
}

async function showHelp(commands: CommandTable, id: string | undefined): Promise<void> {
  const {HelpPage} = await import('./help.js')
  const page = new HelpPage(new BareConfig())
  if (id === undefined) process.stdout.write(page.overview(defineAll(commands)))
  else process.stdout.write(page.command(defineCommand(id, await findCommand(commands, id))))
}

/** What follows `--` is not for ctl. */
function asksForHelp({passesArgumentsOn}: CommandClass, argv: string[]): boolean {
  const end = argv.findIndex((word) => word === '--' || (passesArgumentsOn && !word.startsWith('-')))
  return argv.slice(0, end < 0 ? undefined : end).some((word) => HELP_FLAGS.includes(word))
}

async function runCommand(commands: CommandTable, id: string, argv: string[]): Promise<void> {
  const command = await findCommand(commands, id)
  if (asksForHelp(command, argv)) return showHelp(commands, id)
  // oclif would take a missing argument from standard input, which in a script belongs to someone else.
  for (const arg of Object.values(command.args)) arg.ignoreStdin = true
  await new command(argv, new BareConfig()).execute()
}

/** Runs one command line and sets the exit code. */
export async function dispatch(commands: CommandTable, [id = 'help', ...argv]: string[]): Promise<void> {
  surviveLostOutput()
  try {
    if (['--version', '-V', 'version'].includes(id)) process.stdout.write(`ctl ${packageJson.version}\n`)
    else if (id === 'help' || HELP_FLAGS.includes(id)) await showHelp(commands, argv[0])
    else await runCommand(commands, id, argv)
  } catch (error) {
    process.exitCode = reportFailure(error, {json: false})
  }
}
