import {Flags, type Interfaces} from '@oclif/core'
import {UsageError} from '../../errors/ctl-error.js'
import type {FilterOptions} from '../../history/filter/row-filter.js'
import {ROW_TYPE_NAMES} from '../../xlog/row/types.js'
import {MAX_REPLICA_ID} from '../../xlog/vclock.js'
import {parseTime} from './time.js'

const repeatable = {multiple: true, multipleNonGreedy: true, delimiter: ','} as const

/** The flags that choose rows, the same for every command that reads them. */
export const filterFlags = {
  from: Flags.integer({helpValue: 'LSN', min: 0, summary: 'first LSN to take'}),
  to: Flags.integer({helpValue: 'LSN', min: 0, summary: 'last LSN to take'}),
  since: Flags.string({
    helpValue: 'TIME',
    summary: 'earliest time to take: RFC 3339, "2026-03-01 14:02" or 14:02 (today) in local time, or Unix seconds',
  }),
  until: Flags.string({aliases: ['timestamp'], helpValue: 'TIME', summary: 'latest time to take'}),
  space: Flags.string({...repeatable, helpValue: 'ID|NAME', summary: 'take only this space'}),
  replica: Flags.string({
    ...repeatable,
    helpValue: 'ID',
    summary: 'take only rows that began on this replica; 0 is local rows',
  }),
  type: Flags.string({...repeatable, helpValue: 'TYPE', summary: 'take only this row type, such as delete'}),
  key: Flags.string({
    helpValue: 'KEY',
    summary: `take only this primary key of the one --space: 5, alice or '[5, "alice"]'`,
  }),
  limit: Flags.integer({helpValue: 'N', min: 0, summary: 'stop after this many rows'}),
  'show-system': Flags.boolean({summary: 'take the rows of system spaces too'}),
}

export type FilterFlags = Partial<Interfaces.InferredFlags<typeof filterFlags>>

const isNumeral = (text: string) => /^\d+$/.test(text)

function parseType(text: string): number {
  if (isNumeral(text)) return Number(text)
  const found = [...ROW_TYPE_NAMES].find(([, name]) => name === text.toUpperCase())
  if (found) return found[0]
  const names = [...ROW_TYPE_NAMES.values()].join(', ').toLowerCase()
  throw new UsageError(`--type ${text} is not a row type`, [`give a number, or one of: ${names}`])
}

function parseReplica(text: string): number {
  if (isNumeral(text) && Number(text) <= MAX_REPLICA_ID) return Number(text)
  throw new UsageError(`--replica ${text} is not a replica id`, [`give a number from 0 to ${MAX_REPLICA_ID}`])
}

const KEY_PART = /\s*("(?:[^"\\]|\\["\\/bfnrt]|\\u[\da-fA-F]{4})*"|'[^']*'|[^\s,"'[\]]+)\s*/.source

/** Splits `[5, "a"]` by hand, since JSON.parse would round a 64-bit integer. */
function parseKey(text: string): string[] {
  if (!text.startsWith('[')) return [text]
  if (!new RegExp(`^\\[${KEY_PART}(,${KEY_PART})*\\]$`).test(text) || /\p{Cc}/u.test(text)) {
    throw new UsageError(`--key ${text} is not a key`, [`write one value, or a list such as '[5, "alice"]'`])
  }
  return [...text.matchAll(new RegExp(KEY_PART, 'g'))].map(([, part = '']) => {
    if (part.startsWith('"')) return JSON.parse(part) as string
    return part.startsWith("'") ? part.slice(1, -1) : part
  })
}

function checkOrder(lowFlag: string, low: number | undefined, highFlag: string, high: number | undefined): void {
  if (low === undefined || high === undefined || low <= high) return
  throw new UsageError(`${lowFlag} is past ${highFlag}, so no row can match`, ['swap the two values'])
}

/** Checks the flags and turns them into a filter's options. Throws UsageError. */
export function parseFilterFlags(flags: FilterFlags): FilterOptions {
  const {from, to, limit} = flags
  const since = flags.since === undefined ? undefined : parseTime(flags.since, '--since')
  const until = flags.until === undefined ? undefined : parseTime(flags.until, '--until')
  checkOrder('--from', from, '--to', to)
  checkOrder('--since', since, '--until', until)
  if (flags.key !== undefined && flags.space?.length !== 1) {
    throw new UsageError('--key needs exactly one --space', ['name the space that the key is in, as in --space orders'])
  }
  return {
    from,
    to,
    since,
    until,
    limit,
    spaces: flags.space?.map((space) => (isNumeral(space) ? Number(space) : space)),
    replicas: flags.replica?.map(parseReplica),
    types: flags.type?.map(parseType),
    key: flags.key === undefined ? undefined : parseKey(flags.key),
    showSystem: flags['show-system'],
  }
}
