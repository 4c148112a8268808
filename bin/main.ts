import commands from 'ctl:commands'
import {dispatch} from '../src/cli/dispatch.js'

/** `argv` starts with the path by which the program was called. */
export function main(argv: string[]): Promise<void> {
  return dispatch(commands, argv.slice(1))
}

/** oclif's command table, read only for help. */
export const COMMANDS = Object.defineProperties(
  {},
  Object.fromEntries(Object.entries(commands).map(([id, load]) => [id, {enumerable: true, get: () => load().default}])),
)
