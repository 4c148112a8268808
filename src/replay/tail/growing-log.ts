import {closeSync, fdatasyncSync, ftruncateSync, openSync, writeFileSync, writeSync} from 'node:fs'
import {join} from 'node:path'
import {explainSystemError} from '../../errors/system-error.js'
import {publish} from '../../system/durable-file.js'
import {BlockWriter} from '../../xlog/block-writer.js'
import {logFileName} from '../../xlog/directory.js'
import {encodeFileHeader, type FileHeader} from '../../xlog/file-header.js'
import {DATA_FILE_MODE} from '../../xlog/file-writer.js'
import {endMarker} from '../../xlog/framing.js'
import type {Row} from '../../xlog/row.js'

/** Ends a log that its writer left open, at `sizeBytes`: what lies beyond is a torn block. */
export function sealLog(path: string, sizeBytes: number): void {
  const fd = openSync(path, 'r+')
  try {
    ftruncateSync(fd, sizeBytes)
    const marker = endMarker()
    writeSync(fd, marker, 0, marker.length, sizeBytes)
    fdatasyncSync(fd)
  } finally {
    closeSync(fd)
  }
}

/** An xlog that has its final name while it grows, as a server's does. Wherever it is cut, it is a valid log. */
export class GrowingLog {
  sizeBytes = 0
  private readonly path: string
  private readonly fd: number
  private readonly blocks = new BlockWriter({compress: true})
  private unsynced = false
  private failed = false

  constructor(
    dir: string,
    readonly header: FileHeader,
  ) {
    const path = (this.path = join(dir, logFileName(header.vclock.signature, 'xlog')))
    this.fd = openSync(`${path}.inprogress`, 'w', DATA_FILE_MODE)
    writeFileSync(this.fd, encodeFileHeader(header))
    publish(`${path}.inprogress`, path)
  }

  /** Buffers a whole transaction until `flush`. */
  add(rows: readonly Row[]): void {
    for (const row of rows) this.blocks.add(row)
  }

  flush(): void {
    const bytes = this.blocks.take()
    if (bytes.length === 0) return
    try {
      writeFileSync(this.fd, bytes)
    } catch (error) {
      this.failed = true
      throw explainSystemError(error, `write ${this.path}`) ?? error
    }
    this.sizeBytes += bytes.length
    this.unsynced = true
  }

  sync(): void {
    if (this.unsynced) fdatasyncSync(this.fd)
    this.unsynced = false
  }

  close(): void {
    // After a write that failed half-way, more bytes would turn a torn tail into damage.
    if (!this.failed) {
      this.flush()
      writeFileSync(this.fd, endMarker())
    }
    fdatasyncSync(this.fd)
    closeSync(this.fd)
  }
}
