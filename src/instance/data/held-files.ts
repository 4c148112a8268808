import {closeSync, constants, existsSync, fstatSync, openSync, readSync, statSync} from 'node:fs'
import {asUser, type Account} from '../../config/service-user.js'
import {filesIn} from '../../history/source.js'
import type {ByteSource} from '../../xlog/bytes/byte-source.js'
import type {Extension, LogFile} from '../../xlog/file/log-file.js'

/**
 * Log files that are kept open. A server may delete them meanwhile and they can still be read, so a reader asks
 * nothing of the server, and leaves nothing behind in it when killed.
 */
export class HeldFiles {
  private descriptors: number[] = []

  /** Files are opened with the rights of `user`, who decides what their names lead to. */
  constructor(private readonly user: Account | undefined) {}

  /** Once released, the file is opened by its name. */
  hold(file: LogFile, extent: 'as it grows' | 'as it is now' = 'as it grows'): LogFile {
    const fd = asUser(this.user, () => openSync(file.path, constants.O_RDONLY | constants.O_NONBLOCK))
    const held = this.descriptors
    held.push(fd)
    const stats = fstatSync(fd)
    const end = extent === 'as it grows' ? Infinity : stats.size
    const source: ByteSource = {
      seekable: true,
      read: (target, offset, length, position) =>
        readSync(fd, target, offset, Math.max(0, Math.min(length, end - position)), position),
      close: () => undefined,
    }
    return {
      ...file,
      writtenBy: stats.mtimeMs / 1000,
      open: () => (held === this.descriptors ? source : this.byName(file).open()),
    }
  }

  /** For a file that nobody is about to delete. */
  byName(file: LogFile): LogFile {
    const stats = statSync(file.path, {throwIfNoEntry: false})
    return {...file, writtenBy: stats && stats.mtimeMs / 1000, open: () => asUser(this.user, () => file.open())}
  }

  /** The files of some kinds in a folder, oldest first. */
  list(dir: string, ...extensions: Extension[]): LogFile[] {
    const files = existsSync(dir) ? asUser(this.user, () => filesIn(dir)) : []
    return files.filter(({extension}) => extensions.includes(extension))
  }

  holdAll(dir: string, extension: Extension): LogFile[] {
    return this.list(dir, extension).map((file) => this.hold(file))
  }

  isAnyDeleted(): boolean {
    return this.descriptors.some((fd) => fstatSync(fd).nlink === 0)
  }

  release(): void {
    for (const fd of this.descriptors) closeSync(fd)
    this.descriptors = []
  }
}
