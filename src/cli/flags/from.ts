import {Flags} from '@oclif/core'

export const fromFlag = {
  from: Flags.string({helpValue: 'TARGET', summary: 'Another member, where a stopped one does not lead to its set'}),
}
