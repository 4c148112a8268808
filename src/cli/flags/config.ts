import {Flags} from '@oclif/core'
import {ENGINES} from '../../config/engine/engines.js'

/** For every command that reads the config; pass the value to `loadConfig`. */
export const configFlag = {
  config: Flags.string({
    char: 'c',
    aliases: ['cfg'],
    helpValue: 'FILE',
    summary: 'Config file to use, in place of CTL_CONFIG',
  }),
}

/** For every command that starts an engine; pass the value to `chooseEngine`. */
export const engineFlag = {
  engine: Flags.option({options: ENGINES, summary: 'Server to run on, in place of CTL_ENGINE'})(),
}
