import {Flags} from '@oclif/core'
import {FORMATS, LANGUAGES} from '../../console/settings.js'

export const consoleFlags = {
  format: Flags.option({char: 'x', options: FORMATS, default: 'yaml' as const, summary: 'How results are shown'})(),
  language: Flags.option({
    char: 'l',
    options: LANGUAGES,
    summary: "Language of the statements; classic is the old client's",
  })(),
}
