import {loadConfig} from '../config/config.js'
import {withApplications} from '../config/instance.js'
import {CtlError} from '../errors/ctl-error.js'
import {everyInstance} from '../instance/status/every-instance.js'
import {defineCommand, type CommandTable, type Definition, type FlagDefinition} from './definitions.js'

const INSTANCE_ARGS = ['name', 'target']

async function instanceNames(config: string | undefined): Promise<string[]> {
  try {
    const loaded = await loadConfig(config)
    return withApplications(
      loaded,
      (await everyInstance(loaded)).map(({name}) => name),
    )
  } catch (error) {
    // An error message in the middle of the user's command line would help no one.
    if (error instanceof CtlError) return []
    throw error
  }
}

async function candidatesFor({flags, args}: Definition, before: string[], word: string): Promise<readonly string[]> {
  let awaitsValue: FlagDefinition | undefined
  let config: string | undefined
  let position = 0
  for (const typed of before) {
    if (awaitsValue?.name === 'config') config = typed
    if (!awaitsValue && !typed.startsWith('-')) position++
    awaitsValue = awaitsValue
      ? undefined
      : flags.find(({name, char, value}) => value && [`--${name}`, `-${char ?? name}`].includes(typed))
  }
  if (awaitsValue) return awaitsValue.choices ?? []
  if (word.startsWith('-')) return [...flags.map(({name}) => `--${name}`), '--help']
  const arg = args[position] ?? args.find(({repeats}) => repeats)
  return arg && INSTANCE_ARGS.includes(arg.name) ? instanceNames(config) : (arg?.choices ?? [])
}

/** The ways to finish the last of `words`, which follow `ctl`. With none, the shell offers files. */
export async function completeWords(commands: CommandTable, words: string[]): Promise<string[]> {
  const word = words.at(-1) ?? ''
  const [id = 'help', ...before] = words.slice(0, -1)
  const command = commands[id]?.().default
  const others = id === 'help' ? Object.keys(commands) : []
  const candidates = command ? await candidatesFor(defineCommand(id, command), before, word) : others
  return candidates.filter((candidate) => candidate.startsWith(word))
}
