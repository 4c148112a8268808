import {Flags} from '@oclif/core'

export const passwordFlags = {
  'password-file': Flags.string({
    description: "file whose first line is the password of the URI's user; without it, CTL_PASSWORD or a prompt",
    helpValue: 'FILE',
  }),
}
