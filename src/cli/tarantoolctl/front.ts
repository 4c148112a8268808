import {basename} from 'node:path'
import {loadConfig} from '../../config/config.js'
import {resolveInstance, type Instance} from '../../config/instance.js'
import {ExitCode} from '../../errors/ctl-error.js'
import {note} from '../../terminal/output.js'
import type {CommandTable} from '../definitions.js'
import {dispatch} from '../dispatch.js'
import {reportFailure} from '../report-failure.js'
import {parseArguments, translateFilters, wrongUsage, type Options} from './arguments.js'
import {LIFECYCLE_COMMANDS} from './lifecycle.js'

/** Runs a ctl command line, and returns its exit code. */
type RunCtl = (...argv: string[]) => Promise<number>

interface Translation {
  minArguments: number
  /** Returns the exit code that tarantoolctl would have had. */
  run(ctl: RunCtl, args: [string, ...string[]], options: Options): Promise<number>
}

/** tarantoolctl takes a script's path for the instance of that name. */
async function instanceOf(argument: string): Promise<Instance> {
  return resolveInstance(await loadConfig(), basename(argument))
}

function languageFlag({language}: Options): string[] {
  return language === undefined ? [] : [`--language=${language.toLowerCase()}`]
}

/** tarantoolctl reads the files one by one, in the order given, and never asks whether they form a sequence. */
async function forEachFile(files: string[], run: (file: string) => Promise<number>): Promise<number> {
  for (const file of files) {
    note(`Processing file '${file}'`)
    if ((await run(file)) !== ExitCode.ok) return ExitCode.failed
  }
  return ExitCode.ok
}

const evaluate: Translation = {
  minArguments: 1,
  async run(ctl, [name, file = '-']) {
    const {controlSocket} = await instanceOf(name)
    const code = await ctl('eval', '--language=lua', '--', controlSocket, file)
    return code === ExitCode.failed ? ExitCode.usage : code
  },
}

const TRANSLATIONS: Record<string, Translation> = {
  eval: evaluate,
  reload: evaluate,
  enter: {
    minArguments: 1,
    async run(ctl, [name], options) {
      const code = await ctl('enter', ...languageFlag(options), '--', (await instanceOf(name)).name)
      return code === ExitCode.ok || code === ExitCode.luaError ? ExitCode.ok : ExitCode.failed
    },
  },
  connect: {
    minArguments: 1,
    async run(ctl, [uri], options) {
      // Piped input is one chunk, not a statement a line.
      const code = await ctl(process.stdin.isTTY ? 'connect' : 'eval', ...languageFlag(options), '--', uri)
      return code === ExitCode.failed ? ExitCode.usage : code
    },
  },
  cat: {
    minArguments: 1,
    run(ctl, files, options) {
      const {format = 'yaml'} = options
      const untagged = format === 'yaml' || format === 'json' ? ['--untagged'] : []
      const flags = [`--format=${format}`, ...untagged, ...translateFilters(options)]
      return forEachFile(files, (file) => ctl('cat', ...flags, '--', file))
    },
  },
  play: {
    minArguments: 2,
    run(ctl, [uri, ...files], options) {
      const flags = translateFilters(options)
      return forEachFile(files, (file) => ctl('play', ...flags, '--', uri, file))
    },
  },
}

function own<T>(table: Record<string, T>, key: string): T | undefined {
  return Object.hasOwn(table, key) ? table[key] : undefined
}

async function translate(ctl: RunCtl, [command = '', ...rest]: string[]): Promise<void> {
  if (command === 'rocks') {
    await ctl(command, ...rest)
    return
  }
  const [lifecycle, translation] = [own(LIFECYCLE_COMMANDS, command), own(TRANSLATIONS, command)]
  if (!lifecycle && !translation) throw wrongUsage(command ? `Unknown command '${command}'` : 'No command was given')

  const {values, positionals} = parseArguments(rest)
  const [first, ...others] = positionals
  if (values.help || first === undefined || positionals.length < (translation?.minArguments ?? 1)) {
    throw wrongUsage(`Not enough arguments for '${command}' command`)
  }
  if (translation) process.exitCode = await translation.run(ctl, [first, ...others], values)
  else await lifecycle?.(await instanceOf(first), positionals)
}

/** Runs a tarantoolctl command line, with the exit codes of tarantoolctl. */
export async function runAsTarantoolctl(commands: CommandTable, argv: string[]): Promise<void> {
  const ctl: RunCtl = async (...ctlArgv) => {
    await dispatch(commands, ctlArgv)
    return Number(process.exitCode ?? ExitCode.ok)
  }
  try {
    await translate(ctl, argv)
  } catch (error) {
    reportFailure(error, {json: false})
    process.exitCode = ExitCode.failed
  }
}
