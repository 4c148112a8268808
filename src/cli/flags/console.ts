import {Flags} from '@oclif/core'
import {FORMATS, LANGUAGES} from '../../console/settings.js'

export const consoleFlags = {
  format: Flags.option({options: FORMATS, default: 'yaml' as const, summary: 'How results are shown'})(),
  language: Flags.option({options: LANGUAGES, summary: "Language of the statements; classic is the old client's"})(),
}
