import {statSync} from 'node:fs'
import {CtlError} from '../../errors/ctl-error.js'
import {childrenOf, filesWrittenBy, watchForExit} from './server-process.js'
import {signal, waitUntil} from './signal.js'

/** How long a watchdog without a server gets to leave by itself. */
const LEAVE_MS = 500
const REOPEN_MS = 5000

/** What is to be stopped: a server, with its watchdog if it has one. */
export interface Stoppable {
  hasExited: () => boolean
  /** Asks it to end, and tells whether it did in time. */
  terminate(timeoutMs: number): Promise<boolean>
  kill(): void
}

/** The watchdog is frozen first, so that it cannot start a server between the look and the kill. */
function killIfAlone(pid: number): void {
  signal(pid, 'SIGSTOP')
  signal(pid, childrenOf(pid).length === 0 ? 'SIGKILL' : 'SIGCONT')
}

/**
 * Only a stop that goes through tt's watchdog keeps it from restarting the server. While it waits to restart one, it
 * forgets the signals that it gets, so then it is killed, which loses nothing.
 */
export function stoppableWatchdog(pid: number): Stoppable {
  const isGone = watchForExit(pid)
  const servers = new Map<number, () => boolean>()
  const noteServers = () => {
    for (const child of isGone() ? [] : childrenOf(pid)) {
      if (!servers.has(child)) servers.set(child, watchForExit(child))
    }
  }
  const running = () => [...servers].flatMap(([server, hasEnded]) => (hasEnded() ? [] : [server]))
  const hasExited = () => isGone() && running().length === 0
  return {
    hasExited,
    async terminate(timeoutMs) {
      const giveUpAt = performance.now() + timeoutMs
      const timeLeft = () => giveUpAt - performance.now()
      do {
        noteServers()
        for (const target of isGone() ? running() : [pid]) signal(target, 'SIGTERM')
        if (!(await waitUntil(() => running().length === 0, timeLeft()))) return false
        if (!(await waitUntil(isGone, LEAVE_MS))) killIfAlone(pid)
      } while (!(await waitUntil(hasExited, LEAVE_MS)) && timeLeft() > 0)
      return hasExited()
    },
    kill() {
      if (!isGone()) signal(pid, 'SIGSTOP')
      noteServers()
      for (const target of [...(isGone() ? [] : [pid]), ...running()]) signal(target, 'SIGKILL')
    },
  }
}

/** On return the watchdog copies the server's output to the file that now has the name `log`. */
export async function reopenWatchdogLog(pid: number, log: string): Promise<void> {
  signal(pid, 'SIGHUP')
  const hasReopened = () => {
    const file = statSync(log, {throwIfNoEntry: false})
    // Where the system hides a process's files, the new file is the only sign.
    return file !== undefined && (filesWrittenBy(pid)?.some(({inode}) => inode === file.ino) ?? true)
  }
  if (await waitUntil(hasReopened, REOPEN_MS)) return
  throw new CtlError(`tt's watchdog (pid ${pid}) did not reopen ${log}, and still writes to the old file`, [
    'check that its user may create that file, then run the command again',
  ])
}
