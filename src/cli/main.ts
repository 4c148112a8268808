import commands from 'ctl:commands'
import {isOwnName} from '../system/programs.js'
import {defineAll, type Definition} from './definitions.js'
import {dispatch} from './dispatch.js'

/** `path` is the one by which the program was called: through a link, it may stand in for tarantoolctl. */
export async function main([path = '', ...argv]: string[]): Promise<void> {
  if (!isOwnName(path)) {
    const oldArgv = await (await import('./tarantoolctl/called-as.js')).asTarantoolctl(path, argv)
    if (oldArgv) return (await import('./tarantoolctl/front.js')).runAsTarantoolctl(commands, oldArgv)
  }
  return dispatch(commands, argv)
}

/** For the scripts that write the man pages and check the released interface. */
export function definitions(): Definition[] {
  return defineAll(commands)
}
