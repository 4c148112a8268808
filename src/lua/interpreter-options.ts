import {parseArgs} from 'node:util'

type OptionTable = Record<string, {type: 'string' | 'boolean'; short: string}>

/** The options of the `tarantool` program. */
export const INTERPRETER_OPTIONS: OptionTable = {
  execute: {type: 'string', short: 'e'},
  library: {type: 'string', short: 'l'},
  interactive: {type: 'boolean', short: 'i'},
  version: {type: 'boolean', short: 'v'},
  V: {type: 'boolean', short: 'V'},
  help: {type: 'boolean', short: 'h'},
}

export interface LeadingOptions {
  /** In the order given, by long name. */
  options: {name: string; value: string | undefined}[]
  /** The script and its arguments. */
  rest: string[]
}

/** Reads options up to the first other word or `--`. `refuse` gets a reason such as "has no flag -x". */
export function readLeadingOptions(
  words: string[],
  table: OptionTable,
  refuse: (reason: string) => never,
): LeadingOptions {
  const options: LeadingOptions['options'] = []
  // Most starts have no option, and need not load Node's parser.
  if (!words[0]?.startsWith('-')) return {options, rest: words}
  for (const token of parseArgs({args: words, options: table, strict: false, tokens: true}).tokens) {
    if (token.kind !== 'option') return {options, rest: words.slice(token.index + Number(token.kind !== 'positional'))}
    const {name, rawName, value} = token
    if (!Object.hasOwn(table, name)) refuse(`has no flag ${rawName}`)
    const takesValue = table[name]?.type === 'string'
    if (takesValue !== (value !== undefined)) refuse(`${takesValue ? 'needs a' : 'takes no'} value for ${rawName}`)
    options.push({name: name === 'V' ? 'version' : name, value})
  }
  return {options, rest: []}
}
