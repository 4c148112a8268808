import {constants, ftruncateSync, openSync, readFileSync, rmSync, writeSync} from 'node:fs'
import {resolve} from 'node:path'
import {setTimeout} from 'node:timers/promises'
import {CtlError} from '../../errors/ctl-error.js'
import {tryLock} from '../../system/flock.js'
import {boxError} from '../storage/index.js'

const ATTEMPTS = 25
const RETRY_MS = 10

/** A probe for liveness holds the lock for a moment, which must not pass for a running server. */
async function lock(fd: number): Promise<boolean> {
  for (let left = ATTEMPTS; left > 0; left--) {
    if (tryLock(fd)) return true
    await setTimeout(RETRY_MS)
  }
  return false
}

/**
 * Takes the lock that Tarantool takes, for as long as the process lives. If another server has it and this one
 * `mayStandBy`, it returns what tries again.
 */
export async function lockWalDirectory(directory: string, mayStandBy: boolean): Promise<(() => boolean) | undefined> {
  const fd = openSync(directory, constants.O_RDONLY | constants.O_DIRECTORY)
  if (await lock(fd)) return undefined
  if (mayStandBy) return () => tryLock(fd)
  throw new CtlError(boxError('ALREADY_RUNNING', directory).message, [
    'stop the server that uses this folder, or change wal_dir',
  ])
}

/** Writes the pid file and keeps it locked. Returns what removes it. */
export async function holdPidFile(path: string): Promise<() => void> {
  const absolutePath = resolve(path)
  const fd = openSync(absolutePath, constants.O_RDWR | constants.O_CREAT, 0o644)
  if (!(await lock(fd))) {
    const message = `the daemon is already running: PID ${readFileSync(fd, 'utf8').trim()}`
    throw new CtlError(message, ['stop it, or change pid_file'])
  }
  ftruncateSync(fd)
  writeSync(fd, String(process.pid), 0)
  return () => rmSync(absolutePath, {force: true})
}
