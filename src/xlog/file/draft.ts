import {dirname} from 'node:path'
import {systemDisk, type Disk, type DiskFile} from '../bytes/disk.js'
import {encodeFileHeader, type FileHeader} from './header.js'

export const UNFINISHED_SUFFIX = '.inprogress'

/** A log file that is being written, and has not yet its name. Every log file that ctl or its engine makes is one. */
export class Draft {
  readonly file: DiskFile
  readonly path: string
  /** How much `append` has written. */
  sizeBytes = 0
  private isOpen = true

  constructor(
    private readonly finalPath: string,
    header?: FileHeader,
    private readonly disk: Disk = systemDisk,
  ) {
    this.path = finalPath + UNFINISHED_SUFFIX
    this.file = disk.create(this.path)
    try {
      if (header) this.append(encodeFileHeader(header))
    } catch (error) {
      this.discard()
      throw error
    }
  }

  append(bytes: Buffer): void {
    this.file.write(bytes, this.sizeBytes)
    this.sizeBytes += bytes.length
  }

  /** Names the file, which stays open. If `durably`, its contents and its name survive a power cut. */
  publish(durably = true): void {
    if (durably) this.file.syncNow()
    this.disk.rename(this.path, this.finalPath)
    if (durably) this.disk.syncDirectory(dirname(this.finalPath))
  }

  /** Closes the file, and removes it unless it has its name. */
  discard(): void {
    if (this.isOpen) this.file.close()
    this.isOpen = false
    this.disk.removeNow(this.path)
  }
}
