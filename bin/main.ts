import {basename} from 'node:path'
import commands from 'ctl:commands'
import {defineAll, type Definition} from '../src/cli/definitions.js'
import {dispatch} from '../src/cli/dispatch.js'

const OWN_NAMES = ['ctl', 'run.js']

/** `path` is the one by which the program was called: through a link, it may stand in for tarantoolctl. */
export async function main([path = '', ...argv]: string[]): Promise<void> {
  if (!OWN_NAMES.includes(basename(path))) {
    const oldArgv = await (await import('../src/cli/tarantoolctl/called-as.js')).asTarantoolctl(path, argv)
    if (oldArgv) return (await import('../src/cli/tarantoolctl/front.js')).runAsTarantoolctl(commands, oldArgv)
  }
  return dispatch(commands, argv)
}

/** For the scripts that write the man pages and check the released interface. */
export function definitions(): Definition[] {
  return defineAll(commands)
}
