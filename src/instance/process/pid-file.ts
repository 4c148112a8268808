import {
  closeSync,
  constants,
  existsSync,
  fstatSync,
  lstatSync,
  openSync,
  readSync,
  unlinkSync,
  type Stats,
} from 'node:fs'
import {setTimeout as sleep} from 'node:timers/promises'
import type {Instance} from '../../config/instance.js'
import {asUser, serviceUser} from '../../config/service-user.js'
import {CtlError} from '../../errors/ctl-error.js'
import {errorCode, explainSystemError} from '../../errors/system-error.js'
import {isLocked, tryLock} from '../../system/flock.js'
import {loadLibc} from '../../system/libc.js'
import {accessAdvice} from './access-advice.js'
import {findUnlocked, type Claim, type Unlocked} from './unlocked.js'

const {O_CREAT, O_NOFOLLOW, O_NONBLOCK, O_RDONLY, O_RDWR} = constants
const CLAIM_ATTEMPTS = 500
const CLAIM_RETRY_MS = 4

/** A server holds a lock on its pid file for as long as it lives; the number in the file proves nothing. */
export type Liveness =
  | {state: 'stopped'}
  | {state: 'dead'; pid: number | undefined}
  /** The pid is missing only in the moment between the locking and the writing of the file. */
  | {state: 'alive'; pid: number | undefined; file: Stats; watchdogPid?: undefined}
  /** tt started it, or someone did by hand. */
  | ({state: 'alive'; file?: undefined} & Unlocked)

function notPlainFile(path: string): CtlError {
  return new CtlError(`the pid file ${path} is a link or a special file, so it cannot be trusted`, [
    'find out who put it there, then remove it',
  ])
}

function openPlainFile(path: string, flags: number): {fd: number; file: Stats} {
  let fd
  try {
    fd = openSync(path, flags | O_NOFOLLOW | O_NONBLOCK, 0o644)
  } catch (error) {
    throw errorCode(error) === 'ELOOP' ? notPlainFile(path) : error
  }
  const file = fstatSync(fd)
  if (file.isFile() && file.nlink <= 1) return {fd, file}
  closeSync(fd)
  throw notPlainFile(path)
}

function readPid(fd: number): number | undefined {
  const bytes = Buffer.alloc(32)
  const text = bytes.toString('latin1', 0, readSync(fd, bytes, 0, bytes.length, 0)).trim()
  return /^[1-9]\d{0,8}$/.test(text) ? Number(text) : undefined
}

function isStillNamed(path: string, file: Stats): boolean {
  return lstatSync(path, {throwIfNoEntry: false})?.ino === file.ino
}

function probeUnlocked(instance: Instance, claim?: Claim): Liveness | undefined {
  const unlocked = findUnlocked(instance, claim)
  return unlocked && {state: 'alive', ...unlocked}
}

/** Tells whether a server runs, without talking to it and without disturbing a start. */
export function probeLiveness(instance: Instance): Liveness {
  const {pidFile} = instance
  let opened
  try {
    opened = openPlainFile(pidFile, O_RDONLY)
  } catch (error) {
    if (errorCode(error) === 'ENOENT' || errorCode(error) === 'ENOTDIR') {
      return probeUnlocked(instance) ?? {state: 'stopped'}
    }
    if (errorCode(error) !== 'EACCES') throw error
    throw new CtlError(`cannot read ${pidFile}: permission denied`, accessAdvice(pidFile))
  }
  const {fd, file} = opened
  try {
    if (isLocked(fd)) return {state: 'alive', pid: readPid(fd), file}
    const unlocked = probeUnlocked(instance, {pid: readPid(fd), ownerUid: file.uid})
    if (unlocked) return unlocked
    // A server that has just removed its file and left is stopped, and an empty file is one that no server ever had.
    return file.size > 0 && isStillNamed(pidFile, file) ? {state: 'dead', pid: readPid(fd)} : {state: 'stopped'}
  } finally {
    closeSync(fd)
  }
}

/** One attempt at the lock. 'retry' means that only a probe, or a file on its way out, was in the way. */
function tryClaim(path: string): number | 'held' | 'retry' {
  const {fd, file} = openPlainFile(path, O_RDWR | O_CREAT)
  const claimed = tryLock(fd)
  if (claimed && isStillNamed(path, file)) return fd
  const held = !claimed && isLocked(fd) && readPid(fd) !== undefined
  closeSync(fd)
  return held ? 'held' : 'retry'
}

/**
 * Creates and locks the pid file, and returns its descriptor, or undefined if a server has it. Whoever holds this lock
 * may start the instance or change its files. Pass the descriptor to the server, or to `releasePidFile`.
 */
export async function claimPidFile(instance: Instance): Promise<number | undefined> {
  const user = serviceUser(instance.config)
  loadLibc()
  const liveness = instance.watchdogLog === undefined ? undefined : probeLiveness(instance)
  if (liveness?.state === 'alive' && !liveness.file) return undefined
  for (let attempt = 0; attempt < CLAIM_ATTEMPTS; attempt++) {
    try {
      const outcome = asUser(user, () => tryClaim(instance.pidFile))
      if (outcome !== 'retry') return outcome === 'held' ? undefined : outcome
    } catch (error) {
      throw (
        explainSystemError(error, `write the pid file ${instance.pidFile}${user ? ` as ${user.name}` : ''}`) ?? error
      )
    }
    await sleep(CLAIM_RETRY_MS)
  }
  throw new CtlError(`another program, such as \`ctl restore\`, holds the lock on ${instance.pidFile}`, [
    'wait for it to finish, then run the command again',
  ])
}

/** Removes a claimed pid file, and the control socket that a server may have left beside it. */
export function releasePidFile(instance: Instance, fd: number): void {
  try {
    asUser(serviceUser(instance.config), () => {
      if (lstatSync(instance.controlSocket, {throwIfNoEntry: false})?.isSocket()) unlinkSync(instance.controlSocket)
      unlinkSync(instance.pidFile)
    })
  } finally {
    closeSync(fd)
  }
}

/** Removes what a server that has ended left behind, unless another has started since. */
export async function removeLeftovers(instance: Instance): Promise<void> {
  if (!existsSync(instance.pidFile) && !existsSync(instance.controlSocket)) return
  const fd = await claimPidFile(instance)
  if (fd !== undefined) releasePidFile(instance, fd)
}
