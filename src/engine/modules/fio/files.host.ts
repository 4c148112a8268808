// A call that fails returns nil and an error object.
import fs from 'node:fs'
import {constants, tmpdir} from 'node:os'
import {join} from 'node:path'
import {promisify} from 'node:util'
import {describeErrno, setErrno} from '../../../lua/errno.js'
import type {HostFunction, Lua, Pushable} from '../../../lua/lua.js'
import {lastSystemError, libcFunction, loadLibc} from '../../../system/libc.js'
import {ErrorObject} from '../../common/error-object.js'
import {canYield, park} from '../../runtime/scheduler.js'

const {EBADF, EINVAL} = constants.errno
const lseek = libcFunction('long lseek(int, long, int)')
const fcntl = libcFunction('int fcntl(int, int)')
const F_GETFL = 3
const syncAll = libcFunction('int sync()')

function systemError(message: string, errno: number): ErrorObject {
  return Object.assign(new ErrorObject(0, message, 'SystemError'), {errno})
}

function failure(lua: Lua, thrown: unknown): number {
  const {errno, code} = thrown as NodeJS.ErrnoException
  // Node refuses the descriptor -1 of a closed file before the system can.
  const isClosed = code === 'ERR_OUT_OF_RANGE' && lua.typeName(1) === 'number' && lua.toNumber(1) < 0
  const number = isClosed ? EBADF : errno === undefined ? EINVAL : -errno
  if (code === undefined) throw thrown
  setErrno(number)
  const error = systemError(`fio: ${describeErrno(number)}`, number)
  lua.pushNil()
  lua.pushThrown(error)
  return 2
}

/** An operation that runs at once. Its result is true unless it gives another. */
function immediate(operate: (lua: Lua) => unknown): HostFunction {
  return (lua) => {
    try {
      return lua.results((operate(lua) as Pushable) ?? true)
    } catch (thrown) {
      return failure(lua, thrown)
    }
  }
}

/** A quick operation that lets other fibers run first, because Tarantool's does: it ends a transaction, for one. */
function yielding(operate: (lua: Lua) => unknown): HostFunction {
  const run = immediate(operate)
  return (lua) => {
    if (!canYield(lua)) return run(lua)
    return park(lua, (wait) => void setImmediate(() => wait.wake(run)), {cancellable: false})
  }
}

type Operation<T> = {now: () => T; later: () => Promise<T>}

/** An operation that may take long: it runs in the background, wherever the fiber is able to wait. */
function background(prepare: (lua: Lua) => Operation<unknown>): HostFunction {
  return (lua) => {
    const {now, later} = prepare(lua)
    if (!canYield(lua)) return immediate(now)(lua)
    const settled = (async () => later())().then(
      (value) => immediate(() => value),
      (thrown: unknown): HostFunction =>
        (lua) =>
          failure(lua, thrown),
    )
    return park(lua, (wait) => void settled.then((finish) => wait.wake(finish)), {cancellable: false})
  }
}

function bothWays<Args extends unknown[], T>(
  now: (...args: Args) => T,
  later: (...args: Args) => Promise<T>,
  ...args: Args
): Operation<T> {
  return {now: () => now(...args), later: () => later(...args)}
}

function describeStat(stat: fs.Stats) {
  const {dev, ino, mode, nlink, uid, gid, rdev, size, blksize, blocks} = stat
  const times = {atime: stat.atimeMs / 1000, mtime: stat.mtimeMs / 1000, ctime: stat.ctimeMs / 1000}
  return {dev, inode: ino, mode, nlink, uid, gid, rdev, size, blksize, blocks, ...times}
}

/** A bad descriptor is left for the read or the write to report. */
function isPipe(descriptor: number): boolean {
  try {
    return fs.fstatSync(descriptor).isFIFO()
  } catch {
    return false
  }
}

/** In the order of the directory, which Node would sort. */
function listDirectory(path: Buffer): Buffer[] {
  const directory = fs.opendirSync(path, {encoding: 'latin1'})
  try {
    const names = []
    for (let entry; (entry = directory.readSync());) names.push(Buffer.from(entry.name, 'latin1'))
    return names
  } finally {
    directory.closeSync()
  }
}

/** The id of a user or a group. Both kinds of entry start with a name, a password and the id. */
function accountId(lookup: 'getpwnam' | 'getgrnam'): HostFunction {
  return (lua) => {
    const {koffi, library} = loadLibc()
    const entry: unknown = library.func(`void *${lookup}(const char *)`)(lua.checkText(1))
    return lua.results(entry ? (koffi.decode(entry, 2 * koffi.sizeof('void *'), 'unsigned int') as number) : undefined)
  }
}

const path = (lua: Lua, index = 1) => Buffer.from(lua.checkBytes(index))
const fd = (lua: Lua) => lua.checkInteger(1)

export default {
  open: background((lua) => bothWays(fs.openSync, promisify(fs.open), path(lua), lua.toNumber(2), lua.toNumber(3))),
  fsync: background((lua) => bothWays(fs.fsyncSync, promisify(fs.fsync), fd(lua))),
  fdatasync: background((lua) => bothWays(fs.fdatasyncSync, promisify(fs.fdatasync), fd(lua))),
  copyfile: background((lua) => bothWays(fs.copyFileSync, fs.promises.copyFile, path(lua), path(lua, 2))),
  /** read(fd, size[, position]) */
  read: background((lua) => {
    const buffer = Buffer.allocUnsafe(lua.checkInteger(2))
    const args = [fd(lua), buffer, 0, buffer.length, lua.optNumber(3, null)] as const
    return {
      now: () => buffer.subarray(0, fs.readSync(...args)),
      later: async () => buffer.subarray(0, (await promisify(fs.read)(...args)).bytesRead),
    }
  }),
  /** write(fd, bytes[, position]): how many were written. */
  write: background((lua) => {
    const bytes = lua.toBytes(2)
    const args = [fd(lua), bytes, 0, bytes.length, lua.optNumber(3, null)] as const
    return {now: () => fs.writeSync(...args), later: async () => (await promisify(fs.write)(...args)).bytesWritten}
  }),
  /** (fd, whether to write): whether that would wait for the other end of a pipe. */
  is_blocking_pipe(lua: Lua) {
    if (!isPipe(fd(lua))) return lua.results(false)
    const {O_NONBLOCK, O_RDONLY, O_WRONLY, O_RDWR} = fs.constants
    const flags = fcntl(fd(lua), F_GETFL) & (O_NONBLOCK | O_WRONLY | O_RDWR)
    return lua.results(flags === O_RDWR || flags === (lua.toBoolean(2) ? O_WRONLY : O_RDONLY))
  },
  seek: immediate((lua) => {
    const position = lseek(fd(lua), lua.checkInteger(2), lua.checkInteger(3))
    if (position < 0) throw lastSystemError('lseek')
    return position
  }),
  close: immediate((lua) => fs.closeSync(fd(lua))),
  fstat: yielding((lua) => describeStat(fs.fstatSync(fd(lua)))),
  ftruncate: yielding((lua) => fs.ftruncateSync(fd(lua), lua.optNumber(2, 0))),
  stat: yielding((lua) => describeStat(fs.statSync(path(lua)))),
  lstat: yielding((lua) => describeStat(fs.lstatSync(path(lua)))),
  truncate: yielding((lua) => fs.truncateSync(path(lua), lua.optNumber(2, 0))),
  mkdir: yielding((lua) => fs.mkdirSync(path(lua), lua.optNumber(2, 0o777))),
  rmdir: yielding((lua) => fs.rmdirSync(path(lua))),
  unlink: yielding((lua) => fs.unlinkSync(path(lua))),
  link: yielding((lua) => fs.linkSync(path(lua), path(lua, 2))),
  symlink: yielding((lua) => fs.symlinkSync(path(lua), path(lua, 2))),
  readlink: yielding((lua) => fs.readlinkSync(path(lua), 'buffer')),
  rename: yielding((lua) => fs.renameSync(path(lua), path(lua, 2))),
  chmod: yielding((lua) => fs.chmodSync(path(lua), lua.checkInteger(2))),
  chown: yielding((lua) => fs.chownSync(path(lua), lua.checkInteger(2), lua.checkInteger(3))),
  utime: yielding((lua) => fs.utimesSync(path(lua), lua.checkNumber(2), lua.checkNumber(3))),
  listdir: yielding((lua) => listDirectory(path(lua))),
  chdir: immediate((lua) => process.chdir(lua.checkText(1))),
  cwd: immediate(() => process.cwd()),
  tempdir: yielding(() => fs.mkdtempSync(join(tmpdir(), '/'))),
  umask: immediate((lua) => process.umask(lua.checkInteger(1))),
  sync: yielding(() => void syncAll()),
  system_error(lua: Lua) {
    lua.pushThrown(systemError(lua.checkText(1), lua.checkInteger(2)))
    return 1
  },
  user_id: accountId('getpwnam'),
  group_id: accountId('getgrnam'),
  open_flags: Object.fromEntries(Object.entries(fs.constants).filter(([name]) => name.startsWith('O_'))),
}
