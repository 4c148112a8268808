import {writeSync} from 'node:fs'
import {errorCode} from '../errors/system-error.js'

const RETRY_MS = 1

/** Stops the whole thread, event loop included. */
export function sleepSync(durationMs: number): void {
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, durationMs)
}

/** Writes everything, waiting if the descriptor was left non-blocking. */
export function writeWhole(fd: number, bytes: Uint8Array): void {
  for (let written = 0; written < bytes.length;) {
    try {
      written += writeSync(fd, bytes, written)
    } catch (error) {
      if (errorCode(error) !== 'EAGAIN') throw error
      sleepSync(RETRY_MS)
    }
  }
}
