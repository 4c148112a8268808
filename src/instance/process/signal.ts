import {setTimeout as sleep} from 'node:timers/promises'
import {CtlError} from '../../errors/ctl-error.js'
import {errorCode} from '../../errors/system-error.js'

export const POLL_MS = 5

/** A process that has already ended is no failure. */
export function signal(pid: number, name: NodeJS.Signals): void {
  try {
    process.kill(pid, name)
  } catch (error) {
    if (errorCode(error) === 'ESRCH') return
    throw new CtlError(`cannot signal process ${pid}: it belongs to another user`, [
      'run the command as that user, or with sudo',
    ])
  }
}

export async function waitUntil(condition: () => boolean, timeoutMs: number): Promise<boolean> {
  const giveUpAt = performance.now() + timeoutMs
  while (!condition()) {
    if (performance.now() >= giveUpAt) return false
    await sleep(POLL_MS)
  }
  return true
}
