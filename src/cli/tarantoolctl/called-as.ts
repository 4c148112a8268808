import {lstatSync, readlinkSync} from 'node:fs'
import {basename, dirname, resolve} from 'node:path'
import {loadConfig} from '../../config/config.js'
import {findInstance} from '../../config/instance.js'
import {CtlError} from '../../errors/ctl-error.js'

const OLD_NAME = 'tarantoolctl'

function leadsThroughOldName(path: string): boolean {
  if (basename(path) === OLD_NAME) return true
  const isLink = lstatSync(path, {throwIfNoEntry: false})?.isSymbolicLink() ?? false
  return isLink && leadsThroughOldName(resolve(dirname(path), readlinkSync(path)))
}

async function instanceNameOf(path: string): Promise<string | undefined> {
  try {
    return findInstance(await loadConfig(), basename(path))?.name
  } catch (error) {
    // The command that follows reports a faulty config, if it needs one.
    if (error instanceof CtlError) return undefined
    throw error
  }
}

/**
 * The tarantoolctl command line that a call through the link `path` stands for: a link named after an instance adds
 * that name. Undefined means that the link is just another name for ctl.
 */
export async function asTarantoolctl(path: string, argv: string[]): Promise<string[] | undefined> {
  if (basename(path) === OLD_NAME) return argv
  const name = await instanceNameOf(path)
  if (name === undefined) return leadsThroughOldName(path) ? argv : undefined
  const [command, ...rest] = argv
  return command === undefined || ['connect', 'cat', 'play', 'rocks'].includes(command)
    ? argv
    : [command, name, ...rest]
}
