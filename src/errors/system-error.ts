import {getSystemErrorMap} from 'node:util'
import {CtlError} from './ctl-error.js'

const ASK_FOR_RIGHTS = 'run as a user who has that right, or change the permissions'
const ADVICE: Record<string, string> = {
  EACCES: ASK_FOR_RIGHTS,
  EPERM: ASK_FOR_RIGHTS,
  ENOENT: 'check the path',
  EISDIR: 'name a file, not a folder',
  ENOTDIR: 'check the path: a part of it is a file, not a folder',
  EEXIST: 'choose another name, or move the existing one away',
  ENOSPC: 'free some disk space, then run the command again',
  EDQUOT: 'free some disk space or raise the quota, then run the command again',
  EFBIG: 'raise the limit on the size of files (ulimit -f)',
  EROFS: 'choose a folder on a writable file system',
  EMFILE: 'raise the limit on open files (ulimit -n)',
}

/** Plain words for the system calls whose names mean nothing to a user. */
const VERBS: Record<string, string> = {
  fdatasync: 'write',
  fsync: 'write',
  ftruncate: 'write',
  lstat: 'find',
  mkdir: 'create the folder',
  mkdtemp: 'create the folder',
  scandir: 'list the folder',
  stat: 'find',
  unlink: 'remove',
}

/** The errno name, such as `ENOENT`, of a failed system call. */
export function errorCode(error: unknown): string | undefined {
  return error instanceof Error && 'code' in error && typeof error.code === 'string' ? error.code : undefined
}

/** Runs calls on a descriptor, which has no name, and gives their failure the path. */
export function onPath<T>(path: string, work: () => T): T {
  try {
    return work()
  } catch (error) {
    throw Object.assign(error as Error, {path})
  }
}

/** Rewords a failed system call for the user. `action` is what was tried, such as "read the config /etc/x". */
export function explainSystemError(error: unknown, action?: string): CtlError | undefined {
  if (!(error instanceof Error) || !('syscall' in error)) return undefined
  const {code = '', errno = 0, syscall = '', path} = error as NodeJS.ErrnoException
  const reason = code === 'EISDIR' ? 'it is a folder' : (getSystemErrorMap().get(errno)?.[1] ?? error.message)
  const attempt = action ?? (path === undefined ? syscall : `${VERBS[syscall] ?? syscall} ${path}`)
  return new CtlError(`cannot ${attempt}: ${reason}`, [ADVICE[code] ?? 'mend that, then run the command again'])
}

/**
 * Runs work that may fail in a system call, and rewords such a failure as "cannot ACTION: REASON". A write or a sync
 * knows only its descriptor, so this is how a full disk gets its path. A promise's failure is reworded too.
 */
export function attempting<T>(action: string, work: () => T): T {
  const rethrow = (error: unknown): never => {
    throw explainSystemError(error, action) ?? error
  }
  try {
    const result = work()
    return result instanceof Promise ? (result.catch(rethrow) as T) : result
  } catch (error) {
    return rethrow(error)
  }
}
