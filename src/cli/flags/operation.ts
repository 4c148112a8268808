import {Flags} from '@oclif/core'
import {passwordFlags} from './password.js'
import {secondsFlag} from './seconds.js'

export const DEFAULT_STEP_TIMEOUT_SECONDS = 30

/** For every command that changes a replica set; pass the values to `findReplicaSet` and `runOperation`. */
export const operationFlags = {
  ...passwordFlags,
  username: Flags.string({char: 'u', helpValue: 'USER', summary: 'User to sign in as on members of other hosts'}),
  'dry-run': Flags.boolean({summary: 'Print the steps, and change nothing'}),
  timeout: secondsFlag({default: DEFAULT_STEP_TIMEOUT_SECONDS, summary: 'How long each step may wait'}),
}
