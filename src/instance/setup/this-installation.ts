import {dirname, join} from 'node:path'
import type {Config} from '../../config/config.js'
import {findProgram} from '../../config/engine/command.js'
import {installRoot} from '../../system/installation.js'
import {refuseCharacters} from './quoting.js'

const SYSTEM_PATH = ['/usr/local/sbin', '/usr/local/bin', '/usr/sbin', '/usr/bin', '/sbin', '/bin']

/** What it takes to run this very ctl where there is no PATH, no HOME and no current folder, as at boot. */
export interface Installation {
  node: string
  ctl: string
  config: Config
  /** A PATH on which the `tarantool` of now is the first. */
  searchPath: string
}

export function describeInstallation(config: Config): Installation {
  const tarantool = findProgram('tarantool')
  const searchPath = [...new Set([...(tarantool ? [dirname(tarantool)] : []), ...SYSTEM_PATH])].join(':')
  const installation = {node: process.execPath, ctl: join(installRoot, 'bin/run.js'), config, searchPath}
  const paths = [installation.node, installation.ctl, searchPath, config.path, config.dirs?.pid ?? '']
  for (const path of paths) refuseCharacters(path, /\p{Cc}/u)
  return installation
}
