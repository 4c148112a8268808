import {Flags} from '@oclif/core'

export const passwordFlags = {
  username: Flags.string({char: 'u', helpValue: 'USER', summary: 'User to sign in as, for an address that names none'}),
  password: Flags.string({
    char: 'p',
    helpValue: 'TEXT',
    exclusive: ['password-file'],
    summary: 'Its password, which other users of this machine can see',
  }),
  'password-file': Flags.string({
    description: "file whose first line is the password of the URI's user; without it, CTL_PASSWORD or a prompt",
    helpValue: 'FILE',
  }),
}
