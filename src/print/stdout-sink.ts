import {writeSync} from 'node:fs'
import {errorCode, explainSystemError} from '../errors/system-error.js'

/** Where printed bytes go. They are the sink's only until `write` returns. */
export interface Sink {
  write(bytes: Buffer): void
}

const STDOUT = 1
const RETRY_MS = 1

/** Waits for the reader instead of queueing, so that a slow pipe costs no memory. */
export class StdoutSink implements Sink {
  constructor() {
    // Node makes a pipe non-blocking, and has no public way back. Without this the retry below does the waiting.
    const {_handle: handle} = process.stdout as {_handle?: {setBlocking?(blocking: boolean): void}}
    handle?.setBlocking?.(true)
  }

  write(bytes: Buffer): void {
    for (let done = 0; done < bytes.length;) {
      try {
        done += writeSync(STDOUT, bytes, done)
      } catch (error) {
        // A reader that has seen enough, such as `head`, is no failure.
        if (errorCode(error) === 'EPIPE') process.exit()
        if (errorCode(error) !== 'EAGAIN') throw explainSystemError(error, 'write the output') ?? error
        Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, RETRY_MS)
      }
    }
  }
}
