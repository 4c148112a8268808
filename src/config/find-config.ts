import {lstatSync, statSync} from 'node:fs'
import {join, resolve} from 'node:path'
import {CtlError, UsageError} from '../errors/ctl-error.js'
import {errorCode} from '../errors/system-error.js'

export const LOCAL_CONFIG_NAME = '.tarantoolctl'
const SYSTEM_CONFIGS = ['/etc/sysconfig/tarantool', '/etc/default/tarantool']

function isPresent(path: string): boolean {
  try {
    lstatSync(path)
    return true
  } catch (error) {
    // A folder that may not be searched, such as another user's home after `su`, holds no config of this user's.
    if (['ENOENT', 'ENOTDIR', 'EACCES'].includes(errorCode(error) ?? '')) return false
    throw error
  }
}

/** A config is code, so one that merely lies in the current folder must come from someone whom the user trusts. */
function refuseForeignFile(path: string): void {
  const owners = [lstatSync(path).uid, statSync(path, {throwIfNoEntry: false})?.uid ?? 0]
  const stranger = owners.find((uid) => uid !== 0 && uid !== process.getuid?.())
  if (stranger === undefined) return
  throw new CtlError(`refusing to run the config ${path}: it is owned by uid ${stranger}, neither you nor root`, [
    `read it and, if you trust it, pass --config ${path}`,
    'run ctl from another folder',
  ])
}

/** The absolute path of the config in force. `chosen` is the value of `--config`. */
export function findConfig(chosen?: string): string {
  const named = chosen ?? (process.env.CTL_CONFIG || undefined)
  if (named !== undefined) return resolve(named)

  const local = resolve(LOCAL_CONFIG_NAME)
  if (isPresent(local)) {
    refuseForeignFile(local)
    return local
  }
  const {HOME} = process.env
  const others = [...(HOME ? [join(HOME, '.config/tarantool/tarantool')] : []), ...SYSTEM_CONFIGS]
  const found = others.find(isPresent)
  if (found !== undefined) return found
  throw new UsageError(`there is no config: looked for ${[local, ...others].join(', ')}`, [
    'run `ctl init` to make one here',
    'name one with --config or CTL_CONFIG',
  ])
}
