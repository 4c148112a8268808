import {userInfo} from 'node:os'
import {CtlError} from '../../errors/ctl-error.js'
import {errorCode, explainSystemError} from '../../errors/system-error.js'
import {loadLibc} from '../../system/libc.js'
import {log} from '../log/logger.js'
import {openLog} from '../log/settings.js'
import type {Configuration} from './config.js'

// Node has had this since 0.10, and its types leave it out.
const {initgroups} = process as unknown as {initgroups: (user: string, extraGroup: number) => void}

function primaryGroupOf(name: string): number {
  try {
    process.seteuid!(name)
  } catch (error) {
    if (errorCode(error) !== 'ERR_UNKNOWN_CREDENTIAL') throw error
    throw new CtlError(`User not found: ${name}`, ['create the user, or change username'])
  }
  const {gid} = userInfo()
  process.seteuid!(0)
  return gid
}

function becomeUser(name: string): void {
  if (process.geteuid!() !== 0) {
    if (userInfo().username === name) return
    throw new CtlError(`can't switch to ${name}: i'm not root`, ['start it as root or as that user'])
  }
  // The user may have no right to read the installation.
  loadLibc()
  const gid = primaryGroupOf(name)
  initgroups(name, gid)
  process.setgid!(gid)
  process.setuid!(name)
}

function attempt(action: string, work: () => void): void {
  try {
    work()
  } catch (error) {
    throw explainSystemError(error, action) ?? error
  }
}

/** Applies the options that concern the process itself: its user, its directory and its log. */
export function setUpProcess({config, logSettings}: Configuration): void {
  const {username, work_dir: directory, background} = config
  if (background && (logSettings.log === undefined || config.pid_file === undefined)) {
    const missing = logSettings.log === undefined ? 'log' : 'pid_file'
    throw new CtlError(`'background' requires '${missing}' configuration option to be set`, [])
  }
  if (username !== undefined) becomeUser(username)
  if (directory !== undefined) attempt(`change to work_dir ${directory}`, () => process.chdir(directory))
  attempt(`open the log ${logSettings.log ?? ''}`, () => openLog(logSettings))
  if (background) {
    log.captureOutput()
    log.warn('background = true sends output to the log, but does not detach the bundled engine: `ctl start` does')
  }
}
