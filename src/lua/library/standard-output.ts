import {writeSync} from 'node:fs'
import {errorCode} from '../../errors/system-error.js'
import {Writer} from '../../msgpack/writer.js'

export const STDOUT = 1
const MAX_PENDING_BYTES = 64 * 1024
const RETRY_DELAY_MS = 1

/** Writes everything, waiting if the descriptor was left non-blocking. */
function writeWhole(fd: number, bytes: Uint8Array): void {
  for (let written = 0; written < bytes.length;) {
    try {
      written += writeSync(fd, bytes, written)
    } catch (error) {
      if (errorCode(error) !== 'EAGAIN') throw error
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, RETRY_DELAY_MS)
    }
  }
}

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
