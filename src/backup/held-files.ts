import {closeSync, constants, fstatSync, openSync, readSync} from 'node:fs'
import {asUser, type Account} from '../config/service-user.js'
import type {SourceFile} from '../replay/source/files.js'
import {asLogFile, listLogFiles, type Extension} from '../xlog/directory.js'

/**
 * Log files that are kept open. A server may delete them meanwhile and they can still be read, so a backup asks
 * nothing of the server, and leaves nothing behind in it when killed.
 */
export class HeldFiles {
  private readonly descriptors: number[] = []

  /** Files are opened with the rights of `user`, who decides what their names lead to. */
  constructor(private readonly user: Account | undefined) {}

  hold(path: string): SourceFile {
    const fd = asUser(this.user, () => openSync(path, constants.O_RDONLY | constants.O_NONBLOCK))
    this.descriptors.push(fd)
    const file = asLogFile(path, () => ({
      seekable: true,
      read: (target, offset, length, position) => readSync(fd, target, offset, length, position),
      close: () => undefined,
    }))!
    return {...file, sizeBytes: fstatSync(fd).size, origin: ''}
  }

  /** Every numbered file of one kind in a folder, oldest first. */
  holdAll(dir: string, extension: Extension): SourceFile[] {
    return listLogFiles(dir)
      .filter((file) => file.extension === extension && !Number.isNaN(file.signature))
      .map(({path}) => this.hold(path))
  }

  isAnyDeleted(): boolean {
    return this.descriptors.some((fd) => fstatSync(fd).nlink === 0)
  }

  release(): void {
    for (const fd of this.descriptors.splice(0)) closeSync(fd)
  }
}
