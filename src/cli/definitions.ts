import type {Command, Config} from '@oclif/core'
import type {BaseCommand} from './base-command.js'

export type CommandClass = Omit<typeof BaseCommand, 'prototype'> & (new (argv: string[], config: Config) => BaseCommand)
export type CommandTable = Record<string, () => {default: CommandClass}>

export interface FlagDefinition {
  name: string
  char: string | undefined
  /** The placeholder of its value; undefined for a switch. */
  value: string | undefined
  choices: readonly string[] | undefined
  required: boolean
  text: string
}

export interface ArgDefinition {
  name: string
  required: boolean
  repeats: boolean
  choices: readonly string[] | undefined
  text: string
}

/** A command as plain data: the one source of its help, its man page and its completion. */
export interface Definition {
  id: string
  summary: string
  description: string
  usage: string[]
  args: ArgDefinition[]
  flags: FlagDefinition[]
  examples: string[]
}

function defineFlag([name, flag]: [string, Command.Flag.Any]): FlagDefinition {
  const option = flag.type === 'option' ? flag : undefined
  const fallback: unknown = option?.default
  const remarks = [
    option?.options && `one of ${option.options.join(', ')}`,
    (typeof fallback === 'string' || typeof fallback === 'number') && `default: ${fallback}`,
    option?.multiple && 'may repeat',
  ].filter(Boolean)
  const text = (flag.summary ?? flag.description ?? '').replace(/^[a-z]/, (first) => first.toUpperCase())
  return {
    name,
    char: flag.char,
    value: option && ([option.helpValue].flat()[0] ?? name.toUpperCase()),
    choices: option?.options,
    required: flag.required ?? false,
    text: remarks.length > 0 ? `${text} (${remarks.join('; ')})` : text,
  }
}

export function flagLabel({name, char, value}: FlagDefinition): string {
  return `${char ? `-${char}, ` : ''}--${name}${value ? ` ${value}` : ''}`
}

export function argLabel({name, repeats, choices}: ArgDefinition): string {
  return `${choices?.join('|') ?? name.toUpperCase()}${repeats ? '...' : ''}`
}

export function defineCommand(id: string, command: CommandClass): Definition {
  const json = {type: 'boolean', summary: 'Print the report as JSON'} as Command.Flag.Any
  const declared = {...command.baseFlags, ...command.flags, ...(command.enableJsonFlag && {json})}
  const flags = Object.entries(declared as Record<string, Command.Flag.Any>)
    .filter(([, flag]) => !flag.hidden)
    .map(defineFlag)
  const args = Object.entries(command.args).map(([name, arg], position, all) => ({
    name,
    required: arg.required ?? false,
    repeats: Boolean(arg.multiple) || (!command.strict && position === all.length - 1),
    choices: arg.options,
    text: (arg.description ?? '').replace(/^[a-z]/, (first) => first.toUpperCase()),
  }))
  const synopsis = [
    id,
    ...args.map((arg) => (arg.required ? argLabel(arg) : `[${argLabel(arg)}]`)),
    ...flags.filter((flag) => flag.required).map((flag) => flagLabel({...flag, char: undefined})),
    ...(flags.some((flag) => !flag.required) ? ['[FLAGS]'] : []),
  ]
  return {
    id,
    summary: command.summary ?? '',
    description: command.description ?? '',
    usage: [command.usage ?? synopsis.join(' ')].flat().map((line) => `ctl ${line}`),
    args,
    flags,
    examples: ((command.examples as Command.Example[] | undefined) ?? []).flatMap((example) =>
      typeof example === 'string' ? [example] : [`# ${example.description}`, example.command],
    ),
  }
}

/** Evaluates every command's module, so it is not for the way to running one. */
export function defineAll(commands: CommandTable): Definition[] {
  return Object.entries(commands).map(([id, load]) => defineCommand(id, load().default))
}
