import {lastSystemError, libcFunction} from './libc.js'

const LOCK_EX = 2
const LOCK_NB = 4
const flock = libcFunction('int flock(int fd, int operation)')

/** Takes the exclusive lock that Tarantool uses, held until `fd` closes. False means that someone else holds it. */
export function tryLock(fd: number): boolean {
  if (flock(fd, LOCK_EX | LOCK_NB) === 0) return true
  const error = lastSystemError('flock')
  if (error.code === 'EAGAIN') return false
  throw error
}
