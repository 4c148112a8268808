import {ExitCode} from '../errors/ctl-error.js'
import type {Definition} from './definitions.js'

export const TAGLINE = 'Start, inspect and enter Tarantool instances; read and replay their logs'

const GROUPS = {
  'Run instances': ['start', 'stop', 'restart', 'reload', 'status', 'log', 'logrotate', 'check', 'config'],
  'Operate replica sets': ['promote', 'rejoin', 'expel', 'upgrade', 'bootstrap'],
  Watch: ['top', 'metrics'],
  'Run Lua': ['enter', 'connect', 'eval', 'run', 'rocks'],
  'Read logs': ['cat', 'verify', 'salvage', 'tail', 'diff'],
  'Get data back': ['undo', 'play', 'backup', 'backups', 'restore', 'compact'],
}

/** The commands by task. Those that no task names are for setting up. */
export function groupCommands(definitions: Definition[]): [title: string, Definition[]][] {
  const grouped = Object.values(GROUPS).flat()
  return [
    ...Object.entries(GROUPS).map(([title, ids]): [string, Definition[]] => [
      title,
      ids.flatMap((id) => definitions.filter((definition) => definition.id === id)),
    ]),
    ['Set up', definitions.filter(({id}) => !grouped.includes(id))],
  ]
}

export const EXIT_CODES: [ExitCode, string][] = [
  [ExitCode.ok, 'It happened, for every instance or row named; status: running or loading'],
  [ExitCode.failed, 'It failed; status: stopped; diff: they differ'],
  [ExitCode.usage, 'Wrong usage, or the server cannot be reached; status: dead or not answering'],
  [ExitCode.luaError, 'The server ran the Lua code, which raised an error'],
  [ExitCode.damagedLog, 'A log file is damaged, or files are missing from a sequence'],
]

export const ENVIRONMENT: [string, string][] = [
  ['CTL_CONFIG', 'The config file, unless --config names one'],
  ['CTL_ENGINE', 'bundled or tarantool, unless --engine names one'],
  ['CTL_PASSWORD', "The password of an address's user, unless the address or --password-file gives one"],
  ['NO_COLOR', 'Turns colour off'],
]
