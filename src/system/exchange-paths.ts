import {renameSync} from 'node:fs'
import {errorCode} from '../errors/system-error.js'
import {lastSystemError, libcFunction} from './libc.js'

const AT_FDCWD = -100
const RENAME_EXCHANGE = 2
const renameat2 = libcFunction('int renameat2(int, const char *, int, const char *, unsigned int)')

function exchangeAtomically(first: string, second: string): boolean {
  try {
    if (renameat2(AT_FDCWD, first, AT_FDCWD, second, RENAME_EXCHANGE) === 0) return true
  } catch {
    // This C library has no such function.
    return false
  }
  const error = lastSystemError('rename', second)
  if (errorCode(error) === 'EINVAL' || errorCode(error) === 'ENOSYS') return false
  throw error
}

/**
 * Makes two paths trade places in one step. Where the system cannot, as on NFS, it takes three renames, and `second`
 * is missing for a moment.
 */
export function exchangePaths(first: string, second: string): void {
  if (exchangeAtomically(first, second)) return
  const parked = `${first}.parked`
  renameSync(second, parked)
  renameSync(first, second)
  renameSync(parked, first)
}
