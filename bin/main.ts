import commands from 'ctl:commands'
import {defineAll, type Definition} from '../src/cli/definitions.js'
import {dispatch} from '../src/cli/dispatch.js'

/** `argv` starts with the path by which the program was called. */
export function main(argv: string[]): Promise<void> {
  return dispatch(commands, argv.slice(1))
}

/** For the scripts that write the man pages and check the released interface. */
export function definitions(): Definition[] {
  return defineAll(commands)
}
