import {Flags, type Interfaces} from '@oclif/core'
import {UsageError} from '../../errors/ctl-error.js'
import {FORMAT_NAMES, type FormatName, type FormatOptions} from '../../print/rows/row-format.js'

/** The flags that say how rows are printed. */
export const formatFlags = {
  format: Flags.option({options: FORMAT_NAMES, summary: 'how to print rows; by default, a line each'})(),
  json: Flags.boolean({summary: 'the same as --format json', exclusive: ['format']}),
  names: Flags.boolean({summary: 'add the names of spaces and fields'}),
  untagged: Flags.boolean({
    summary: 'in json and yaml, print decimals, UUIDs and binary values as plain strings, as tarantoolctl does',
  }),
  delim: Flags.string({helpValue: 'TEXT', summary: 'in lua, end each statement with this text'}),
  header: Flags.boolean({summary: 'in raw, add the file header and the end marker, making a valid log file'}),
  bin: Flags.boolean({summary: 'in files of Tarantool 1.5, do not take 4 or 8 bytes for a number'}),
}

export type FormatFlags = Partial<Interfaces.InferredFlags<typeof formatFlags>>

const ONLY_FOR: [keyof FormatFlags, FormatName[]][] = [
  ['untagged', ['json', 'yaml']],
  ['delim', ['lua']],
  ['header', ['raw']],
  ['names', ['tarantool', 'table', 'json', 'yaml', 'lua']],
]

/** Checks the flags and turns them into a printer's options. Throws UsageError. */
export function parseFormatFlags(flags: FormatFlags): FormatOptions {
  const format = flags.json ? 'json' : (flags.format ?? 'tarantool')
  for (const [flag, formats] of ONLY_FOR) {
    if (!flags[flag] || formats.includes(format)) continue
    throw new UsageError(`--${flag} does not apply to --format ${format}`, [
      `use it with --format ${formats.join(' or ')}`,
    ])
  }
  if (format === 'raw' && process.stdout.isTTY) {
    throw new UsageError('--format raw is binary, and would garble the terminal', ['redirect it, as in `> rows.xlog`'])
  }
  const {names, untagged, header, bin, delim: delimiter} = flags
  return {format, names, untagged, header, bin, delimiter}
}
