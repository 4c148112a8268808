import {Writer} from '../../msgpack/writer.js'
import {writeWhole} from '../../system/blocking-io.js'

export const STDOUT = 1
const MAX_PENDING_BYTES = 64 * 1024

const pending = new Writer()
let isBuffered = true

export function flushStandardOutput(): void {
  const bytes = pending.view()
  pending.reset()
  writeWhole(STDOUT, bytes)
}

/** There is no caller left to tell of a failure. */
export function flushQuietly(): void {
  try {
    flushStandardOutput()
  } catch {
    // As in C, output to a closed pipe is lost.
  }
}

process.on('exit', flushQuietly)

export function setOutputBuffered(buffered: boolean): void {
  isBuffered = buffered
}

/** Whole lines go out at once. The start of one waits for its end, but no longer than the script keeps running. */
export function writeStandard(fd: number, bytes: Buffer): void {
  if (fd !== STDOUT) return writeWhole(fd, bytes)
  const wasEmpty = pending.pos === 0
  pending.raw(bytes)
  if (!isBuffered || bytes.includes(0x0a) || pending.pos >= MAX_PENDING_BYTES) flushStandardOutput()
  else if (wasEmpty) queueMicrotask(flushQuietly)
}
