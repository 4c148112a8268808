import {
  closeSync,
  fdatasync,
  fdatasyncSync,
  ftruncateSync,
  openSync,
  readdirSync,
  renameSync,
  rmSync,
  unlink,
  utimesSync,
  writeSync,
} from 'node:fs'
import {promisify} from 'node:util'
import {onPath} from '../../errors/system-error.js'
import {syncPath} from '../../system/durable-file.js'
import {fileSource, type ByteSource} from './byte-source.js'

/** Stored data is not for other users to read. */
export const DATA_FILE_MODE = 0o640

export interface DiskFile {
  /** Writes all of `bytes`, or throws after writing any part of them. */
  write(bytes: Buffer, position: number): void
  truncate(sizeBytes: number): void
  /** Makes what was written before the call durable, without holding up the event loop. */
  sync(): Promise<void>
  syncNow(): void
  close(): void
}

/** All that writers do to data files. A new or changed name is durable only after `syncDirectory`. */
export interface Disk {
  list(directory: string): string[]
  read(path: string): ByteSource
  /** Makes an empty file, in place of any that has the name. */
  create(path: string): DiskFile
  rename(from: string, to: string): void
  touch(path: string): void
  remove(path: string): Promise<void>
  /** Does nothing if there is no such file. */
  removeNow(path: string): void
  syncDirectory(directory: string): void
}

const syncLater = promisify(fdatasync)

class SystemFile implements DiskFile {
  private readonly fd: number

  constructor(private readonly path: string) {
    this.fd = openSync(path, 'w', DATA_FILE_MODE)
  }

  write(bytes: Buffer, position: number): void {
    for (let done = 0; done < bytes.length;) {
      done += onPath(this.path, () => writeSync(this.fd, bytes, done, bytes.length - done, position + done))
    }
  }

  truncate(sizeBytes: number): void {
    onPath(this.path, () => ftruncateSync(this.fd, sizeBytes))
  }

  sync(): Promise<void> {
    return syncLater(this.fd)
  }

  syncNow(): void {
    onPath(this.path, () => fdatasyncSync(this.fd))
  }

  close(): void {
    closeSync(this.fd)
  }
}

export const systemDisk: Disk = {
  list: (directory) => readdirSync(directory),
  read: fileSource,
  create: (path) => new SystemFile(path),
  rename: renameSync,
  touch: (path) => utimesSync(path, new Date(), new Date()),
  remove: promisify(unlink),
  removeNow: (path) => rmSync(path, {force: true}),
  syncDirectory: syncPath,
}
