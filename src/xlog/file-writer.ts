import {closeSync, openSync, rmSync, writeFileSync} from 'node:fs'
import {publish} from '../system/durable-file.js'
import {BlockWriter, FULL_BLOCK_BYTES} from './block-writer.js'
import {encodeFileHeader, type FileHeader} from './file-header.js'
import {endMarker} from './framing.js'
import type {Row} from './row.js'

/** Stored data is not for other users to read. */
export const DATA_FILE_MODE = 0o640

/** Writes a whole log file, which gets its name only once it is complete and durable. */
export class LogFileWriter {
  private readonly blocks: BlockWriter
  private readonly temporaryPath: string
  private fd: number | undefined

  constructor(
    private readonly path: string,
    private readonly header: FileHeader,
    mode = 0o644,
  ) {
    this.blocks = new BlockWriter({compress: header.format === '0.13'})
    this.temporaryPath = `${path}.inprogress`
    this.fd = openSync(this.temporaryPath, 'w', mode)
    this.write(encodeFileHeader(header))
  }

  /** Appends a row byte for byte. A block ends only where a transaction does. */
  add(row: Row): void {
    if (row.legacy) return this.write(row.legacy.stored)
    this.blocks.add(row)
    if (this.header.format === '0.12') this.blocks.endBlock()
    if (row.isCommit && this.blocks.pendingBytes >= FULL_BLOCK_BYTES) this.write(this.blocks.take())
  }

  finish(): void {
    this.write(this.blocks.take())
    this.write(endMarker(this.header.format))
    this.close()
    publish(this.temporaryPath, this.path)
  }

  /** Removes the file, unless it was finished. */
  discard(): void {
    this.close()
    rmSync(this.temporaryPath, {force: true})
  }

  private write(bytes: Buffer): void {
    if (this.fd === undefined) throw new Error(`${this.path} is already closed`)
    writeFileSync(this.fd, bytes)
  }

  private close(): void {
    if (this.fd !== undefined) closeSync(this.fd)
    this.fd = undefined
  }
}
