import {parseArgs} from 'node:util'
import {CtlError, messageOf} from '../../errors/ctl-error.js'

const USAGE = `ctl, called as tarantoolctl. Usage:
    tarantoolctl start INSTANCE [ARG...]
    tarantoolctl stop | restart | status | logrotate | check INSTANCE
    tarantoolctl enter INSTANCE [--language lua|sql]
    tarantoolctl eval INSTANCE [FILE]
    tarantoolctl connect URI
    tarantoolctl cat FILE... [--format yaml|json|lua] [FILTER...]
    tarantoolctl play URI FILE... [FILTER...]
    tarantoolctl rocks ARG...
FILTER is --from LSN, --to LSN (not included), --space ID, --replica ID or --show-system.`

const OPTIONS = {
  format: {type: 'string'},
  from: {type: 'string'},
  help: {type: 'boolean', short: 'h'},
  language: {type: 'string'},
  replica: {type: 'string', multiple: true},
  'show-system': {type: 'boolean'},
  space: {type: 'string', multiple: true},
  to: {type: 'string'},
} as const

/** tarantoolctl exits 1 on wrong usage. */
export function wrongUsage(message: string): CtlError {
  return new CtlError(`${message}\n${USAGE}`, [])
}

/** As in tarantoolctl, every command takes every option, before or after its other arguments. */
export function parseArguments(args: string[]) {
  try {
    return parseArgs({args, options: OPTIONS, allowPositionals: true})
  } catch (error) {
    throw wrongUsage(messageOf(error).replace(/\. To specify .*/s, ''))
  }
}

export type Options = ReturnType<typeof parseArguments>['values']

function parseLsn(flag: string, text: string): number {
  if (text.trim() === '' || Number.isNaN(Number(text))) throw wrongUsage(`--${flag} takes a number, not "${text}"`)
  return Math.min(Math.max(0, Math.ceil(Number(text))), Number.MAX_SAFE_INTEGER)
}

/** The flags of ctl that choose the same rows. Its --to includes the LSN, and tarantoolctl's does not. */
export function translateFilters(options: Options): string[] {
  const from = options.from === undefined ? undefined : parseLsn('from', options.from)
  const last = options.to === undefined ? undefined : parseLsn('to', options.to) - 1
  if (last !== undefined && last < (from ?? 0)) return ['--limit=0']
  return [
    ...(from === undefined ? [] : [`--from=${from}`]),
    ...(last === undefined ? [] : [`--to=${last}`]),
    ...(options.space ?? []).map((space) => `--space=${space}`),
    ...(options.replica ?? []).map((replica) => `--replica=${replica}`),
    ...(options['show-system'] ? ['--show-system'] : []),
  ]
}
