import {closeSync, fstatSync, statSync} from 'node:fs'
import {errorCode} from '../../errors/system-error.js'
import {offsetOfLastLines, openLog, readChunk} from './file.js'

/** How long a renamed log is still read after its last line, as its writers move to the new file one by one. */
const LINGER_MS = 5000
const MAX_LINE_BYTES = 1024 * 1024
const NEWLINE = 0x0a

/** One open file, read in whole lines. */
class OpenLog {
  readonly inode: number
  lastReadMs = performance.now()
  private partial: Buffer = Buffer.alloc(0)

  constructor(
    private readonly fd: number,
    private offset: number,
  ) {
    this.inode = fstatSync(fd).ino
  }

  *readLines(): Generator<Buffer> {
    const {size} = fstatSync(this.fd)
    // A shorter file has been emptied in place, as logrotate's copytruncate does.
    if (size < this.offset) this.offset = 0
    while (this.offset < size) {
      const chunk = readChunk(this.fd, this.offset, size)
      if (chunk.length === 0) return
      this.offset += chunk.length
      this.lastReadMs = performance.now()
      const bytes = Buffer.concat([this.partial, chunk])
      const end = bytes.length > MAX_LINE_BYTES ? bytes.length : bytes.lastIndexOf(NEWLINE) + 1
      this.partial = bytes.subarray(end)
      if (end > 0) yield bytes.subarray(0, end)
    }
  }

  /** Closes the file, and gives its last line if that had no end. */
  *close(): Generator<Buffer> {
    closeSync(this.fd)
    if (this.partial.length > 0) yield Buffer.concat([this.partial, Buffer.of(NEWLINE)])
  }
}

/** Reads a log by its name, across renames and truncation. */
export class LogFollower {
  /** Oldest first. All but the last have been rotated away. */
  private files: OpenLog[] = []

  /** Starts `lines` before the end of the file, or at an `offset`. A file that is not there yet is awaited. */
  constructor(
    readonly path: string,
    from: {lines: number} | {offset: number},
  ) {
    this.openCurrent((fd) => ('lines' in from ? offsetOfLastLines(fd, from.lines) : from.offset))
  }

  get exists(): boolean {
    return this.files.length > 0
  }

  /** Whatever has been written since the last call, in pieces that end with a line. */
  *read(): Generator<Buffer> {
    const inode = statSync(this.path, {throwIfNoEntry: false})?.ino
    if (inode !== undefined && !this.files.some((file) => file.inode === inode)) this.openCurrent(() => 0)
    for (const file of [...this.files]) {
      yield* file.readLines()
      if (file === this.files.at(-1) || file.inode === inode || performance.now() < file.lastReadMs + LINGER_MS) {
        continue
      }
      this.files = this.files.filter((other) => other !== file)
      yield* file.close()
    }
  }

  /** As `read`, for the last time. */
  *finish(): Generator<Buffer> {
    yield* this.read()
    for (const file of this.files.splice(0)) yield* file.close()
  }

  private openCurrent(findOffset: (fd: number) => number): void {
    try {
      const fd = openLog(this.path)
      const previous = this.files.at(-1)
      if (previous) previous.lastReadMs = performance.now()
      this.files.push(new OpenLog(fd, findOffset(fd)))
    } catch (error) {
      if (errorCode(error) !== 'ENOENT') throw error
    }
  }
}
