import {ExitCode, messageOf} from '../../errors/ctl-error.js'
import {errorCode, explainSystemError} from '../../errors/system-error.js'
import {Writer} from '../../msgpack/writer.js'
import {writeWhole} from '../../system/blocking-io.js'

export const STDOUT = 1
const STDERR = 2
const MAX_PENDING_BYTES = 64 * 1024

const pending = new Writer()
let isBuffered = true
let isLossTolerated = false
/** The first failure to write that was more than a reader leaving. */
let loss: unknown

export function noteLostOutput(error: unknown): void {
  if (errorCode(error) !== 'EPIPE') loss ??= error
}

export function flushStandardOutput(): void {
  const bytes = pending.view()
  pending.reset()
  try {
    writeWhole(STDOUT, bytes)
  } catch (error) {
    noteLostOutput(error)
    throw error
  }
}

/** There is no caller left to tell of a failure, so that waits for the exit. */
export function flushQuietly(): void {
  try {
    flushStandardOutput()
  } catch {
    // `loss` has it.
  }
}

/** For a server, whose output is its log, and whose exit code tells how it stopped. */
export function tolerateLostOutput(): void {
  isLossTolerated = true
}

// `print` cannot fail, and hardly a script looks at what `io.write` returns.
process.on('exit', (code) => {
  flushQuietly()
  if (loss === undefined || isLossTolerated) return
  if (code === 0) process.exitCode = ExitCode.failed
  try {
    writeWhole(STDERR, Buffer.from(`${messageOf(explainSystemError(loss, 'write the output') ?? loss)}\n`))
  } catch {
    // The exit code still tells.
  }
})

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
