import {homedir} from 'node:os'
import {join} from 'node:path'

/** A path in the folder where ctl keeps what it remembers for this user. */
export function statePath(...parts: string[]): string {
  return join(process.env.XDG_STATE_HOME || join(homedir(), '.local/state'), 'ctl', ...parts)
}
