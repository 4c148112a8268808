import {existsSync, realpathSync} from 'node:fs'
import {basename, dirname} from 'node:path'
import type {Instance} from '../../config/instance.js'
import {errorCode} from '../../errors/system-error.js'
import {shortSocketPath} from '../../system/socket-path.js'
import {listenerPid} from '../../system/socket-peer.js'
import {childrenOf, commandLine, filesWrittenBy, hasProc, parentOf, userOf} from './server-process.js'

// tt locks nothing, and its pid file names its watchdog, which is the server's parent. Only what a process holds open
// proves that it is this instance's: the server listens on the control socket, and the watchdog writes the log.

/** The processes of an instance that ctl did not start. A watchdog has no server while it waits to restart one. */
export interface Unlocked {
  pid: number | undefined
  watchdogPid: number | undefined
}

/** What an unlocked pid file says, and the user who vouches for it. */
export interface Claim {
  pid: number | undefined
  ownerUid: number
}

/** 'hidden' means that something may listen, and the system does not say who. */
function findListener({controlSocket}: Instance): number | 'hidden' | undefined {
  if (!existsSync(controlSocket)) return undefined
  try {
    return listenerPid(shortSocketPath(controlSocket)) || 'hidden'
  } catch (error) {
    return errorCode(error) === 'EAGAIN' ? 'hidden' : undefined
  }
}

/** The log may have been renamed or removed since it was opened. */
function writesLog(pid: number, name: string, log: string): boolean {
  const written = filesWrittenBy(pid)
  if (!written) return commandLine(pid).includes('--watchdog') && commandLine(pid).includes(name)
  const folder = existsSync(dirname(log)) ? realpathSync(dirname(log)) : dirname(log)
  return written.some(({path}) => dirname(path) === folder && basename(path).startsWith(basename(log)))
}

/** Undefined if nothing runs, or if tt cannot have started the instance. */
export function findUnlocked(instance: Instance, claim: Claim | undefined): Unlocked | undefined {
  const {name, watchdogLog} = instance
  if (watchdogLog === undefined || !hasProc) return undefined
  const isVouched = claim?.pid !== undefined && claim.pid > 1 && [0, userOf(claim.pid)].includes(claim.ownerUid)
  const named = isVouched ? claim.pid : undefined
  const listener = findListener(instance)
  if (typeof listener === 'number') {
    return {pid: listener, watchdogPid: named !== undefined && parentOf(listener) === named ? named : undefined}
  }
  if (named !== undefined && writesLog(named, name, watchdogLog)) return {pid: childrenOf(named)[0], watchdogPid: named}
  return listener && {pid: undefined, watchdogPid: undefined}
}
