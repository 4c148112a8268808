import {basename} from 'node:path'

/**
 * These run often and briefly, and loading the code of all commands would be much of their time. So each is also built
 * as a program of its own, with its own saved bytecode.
 */
export const QUICK_COMMANDS = ['start', 'status', 'verify']

/** Through a link of another name, ctl may stand in for tarantoolctl. */
export const isOwnName = (path: string) => ['ctl', 'run.js'].includes(basename(path))

/** The built program for a command line, which begins with the path by which ctl was called. */
export function programFor([path = '', command = '']: string[]): string {
  return isOwnName(path) && QUICK_COMMANDS.includes(command) ? `cli-${command}` : 'cli'
}
