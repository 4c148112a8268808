import {closeSync, constants, existsSync, fstatSync, openSync, readSync} from 'node:fs'
import {asUser, type Account} from '../config/service-user.js'
import {filesIn} from '../history/source.js'
import type {ByteSource} from '../xlog/bytes/byte-source.js'
import type {Extension, LogFile} from '../xlog/file/log-file.js'

/**
 * Log files that are kept open. A server may delete them meanwhile and they can still be read, so a backup asks
 * nothing of the server, and leaves nothing behind in it when killed.
 */
export class HeldFiles {
  private readonly descriptors: number[] = []

  /** Files are opened with the rights of `user`, who decides what their names lead to. */
  constructor(private readonly user: Account | undefined) {}

  hold(file: LogFile): LogFile {
    const fd = asUser(this.user, () => openSync(file.path, constants.O_RDONLY | constants.O_NONBLOCK))
    this.descriptors.push(fd)
    const open = (): ByteSource => ({
      seekable: true,
      read: (target, offset, length, position) => readSync(fd, target, offset, length, position),
      close: () => undefined,
    })
    return {...file, open}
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
    for (const fd of this.descriptors.splice(0)) closeSync(fd)
  }
}
