import {errorCode, explainSystemError} from '../errors/system-error.js'
import {writeWhole} from '../system/blocking-io.js'

/** Where printed bytes go. They are the sink's only until `write` returns. */
export interface Sink {
  write(bytes: Buffer): void
}

const STDOUT = 1

/** Waits for the reader instead of queueing, so that a slow pipe costs no memory. */
export class StdoutSink implements Sink {
  constructor() {
    // Node makes a pipe non-blocking, and has no public way back. Without this `writeWhole` does the waiting.
    const {_handle: handle} = process.stdout as {_handle?: {setBlocking?(blocking: boolean): void}}
    handle?.setBlocking?.(true)
  }

  write(bytes: Buffer): void {
    try {
      writeWhole(STDOUT, bytes)
    } catch (error) {
      // A reader that has seen enough, such as `head`, is no failure.
      if (errorCode(error) === 'EPIPE') process.exit()
      throw explainSystemError(error, 'write the output') ?? error
    }
  }
}
