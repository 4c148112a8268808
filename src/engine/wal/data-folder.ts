import {messageOf} from '../../errors/ctl-error.js'
import {errorCode} from '../../errors/system-error.js'
import {withSignatures} from '../../history/names-and-headers.js'
import type {ByteSource} from '../../xlog/bytes/byte-source.js'
import type {Disk} from '../../xlog/bytes/disk.js'
import {Draft, UNFINISHED_SUFFIX} from '../../xlog/file/draft.js'
import {ENGINE_SIGNATURE, type FileHeader} from '../../xlog/file/header.js'
import {logFileName, logFilesAmong, type LogFile} from '../../xlog/file/log-file.js'
import {log} from '../log/logger.js'

function limited(source: ByteSource, sizeBytes: () => number): ByteSource {
  return {
    ...source,
    read(target, offset, length, position) {
      const allowed = Math.min(length, sizeBytes() - position)
      return allowed > 0 ? source.read(target, offset, allowed, position) : 0
    },
  }
}

/** The snapshots or the xlogs of an instance. */
export class DataFolder {
  constructor(
    private readonly disk: Disk,
    readonly directory: string,
    private readonly extension: 'snap' | 'xlog',
  ) {}

  /** Spelled as Tarantool does, since `box.backup.start` hands these out. */
  pathOf(signature: number): string {
    return `${this.directory}/${logFileName(signature, this.extension)}`
  }

  /** Also those that a server has no use for under their names, such as gzipped copies. Oldest first. */
  allFiles(): LogFile[] {
    const {disk, directory} = this
    const files = logFilesAmong(disk.list(directory), directory, (path) => disk.read(path))
    return withSignatures(files).filter(({extension}) => extension === this.extension)
  }

  /** Oldest first. `readableBytes` hides the end of a file from its readers, and is asked before each read. */
  files(readableBytes?: (signature: number) => number): LogFile[] {
    return this.signatures('').map((signature) => {
      const path = this.pathOf(signature)
      const open = () => this.disk.read(path)
      const openLimited = readableBytes && (() => limited(open(), () => readableBytes(signature)))
      return {path, folder: this.directory, signature, extension: this.extension, open: openLimited ?? open}
    })
  }

  draft(header: Pick<FileHeader, 'instanceUuid' | 'vclock' | 'prevVclock'>): Draft {
    const kind = this.extension === 'snap' ? 'SNAP' : 'XLOG'
    const path = this.pathOf(header.vclock.signature)
    return new Draft(path, {...header, kind, format: '0.13', version: ENGINE_SIGNATURE}, this.disk)
  }

  /** Renews a file's time. False if it cannot, as when the file is gone. */
  touch(signature: number): boolean {
    try {
      this.disk.touch(this.pathOf(signature))
      return true
    } catch {
      return false
    }
  }

  /** Keeps a damaged file under a name that recovery ignores, to make way for a new one. */
  setAside(signature: number): void {
    const name = logFileName(signature, this.extension)
    const taken = new Set(this.disk.list(this.directory))
    let suffix = '.corrupted'
    for (let copy = 2; taken.has(name + suffix); copy++) suffix = `.corrupted.${copy}`
    const path = this.pathOf(signature)
    this.disk.rename(path, path + suffix)
    log.warn(`renamed ${path} to ${path + suffix}`)
  }

  /** A failure is logged, since nothing depends on the file's absence. */
  async remove(path: string): Promise<void> {
    try {
      await this.disk.remove(path)
      log.info(`removed ${path}`)
    } catch (error) {
      if (errorCode(error) !== 'ENOENT') log.error(`cannot remove ${path}: ${messageOf(error)}`)
    }
  }

  /** Removes the drafts that a crash left. */
  async removeDrafts(): Promise<void> {
    for (const signature of this.signatures(UNFINISHED_SUFFIX)) {
      await this.remove(this.pathOf(signature) + UNFINISHED_SUFFIX)
    }
  }

  private signatures(suffix: string): number[] {
    return this.disk
      .list(this.directory)
      .filter((name) => /^\d{20}/.test(name) && name.slice(20) === `.${this.extension}${suffix}`)
      .map((name) => Number(name.slice(0, 20)))
      .sort((a, b) => a - b)
  }
}
