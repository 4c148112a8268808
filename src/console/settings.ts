import {UsageError} from '../errors/ctl-error.js'

export const FORMATS = ['yaml', 'json', 'lua', 'table'] as const
export type Format = (typeof FORMATS)[number]

export const LANGUAGES = ['lua', 'sql', 'classic'] as const
export type Language = (typeof LANGUAGES)[number]

export interface Settings {
  format: Format
  language: Language
  /** What ends a statement; if empty, the end of a line does. */
  delimiter: string
}

export const CONSOLE_HELP = `Type Lua; a statement may span lines. Tab completes a name.

  \\set output ${FORMATS.join('|')}
  \\set language ${LANGUAGES.join('|')}
  \\set delimiter [TEXT]    end statements with TEXT, not with the line
  \\help
  \\quit                    or Ctrl-D; Ctrl-C drops the line
`

function choose<Choice extends string>(what: string, choices: readonly Choice[], typed: string): Choice {
  const chosen = choices.find((choice) => choice === typed.toLowerCase())
  if (chosen) return chosen
  throw new UsageError(`there is no ${what} "${typed}"`, [`choose one of ${choices.join(', ')}`])
}

/** Carries out a line that starts with a backslash. Tarantool's one-letter forms work too. */
export function applyDirective(settings: Settings, line: string): 'set' | 'help' | 'quit' {
  const [, command = '', key = '', value = ''] = /^\\(\S*)\s*(\S*)\s*(.*)$/s.exec(line.trim()) ?? []
  if (['help', 'h', '?'].includes(command)) return 'help'
  if (['quit', 'q'].includes(command)) return 'quit'
  const setting = ['set', 's'].includes(command) ? key : ''
  if (['output', 'o'].includes(setting)) {
    settings.format = choose('output format', FORMATS, value.replace(/^lua,(line|block)$/, 'lua'))
  } else if (['language', 'lang', 'l'].includes(setting)) settings.language = choose('language', LANGUAGES, value)
  else if (['delimiter', 'delim', 'd'].includes(setting)) settings.delimiter = value
  else throw new UsageError(`there is no console command ${line.trim()}`, ['type \\help'])
  return 'set'
}
