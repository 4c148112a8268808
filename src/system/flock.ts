import {lastSystemError, libcFunction} from './libc.js'

const LOCK_SH = 1
const LOCK_EX = 2
const LOCK_NB = 4
const flock = libcFunction('int flock(int fd, int operation)')

function attempt(fd: number, kind: number): boolean {
  if (flock(fd, kind | LOCK_NB) === 0) return true
  const error = lastSystemError('flock')
  if (error.code === 'EAGAIN') return false
  throw error
}

/** Takes the exclusive lock that Tarantool uses, held until `fd` closes. False means that someone else holds it. */
export function tryLock(fd: number): boolean {
  return attempt(fd, LOCK_EX)
}

/** Tells whether someone holds the exclusive lock. If not, `fd` now holds a shared one: close it at once. */
export function isLocked(fd: number): boolean {
  return !attempt(fd, LOCK_SH)
}
