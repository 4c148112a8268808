// Brings V8's helper threads into a state that a child of `fork`, which has none of them, can live with. Linux only.
import {readdirSync, readFileSync} from 'node:fs'
import {libcFunction} from '../../../system/libc.js'

const MAX_WAIT_MS = 5000
const MAX_WAKINGS = 64
const EMPTY_MODULE = Uint8Array.of(0, 0x61, 0x73, 0x6d, 1, 0, 0, 0)

const usleep = libcFunction('int usleep(uint32_t microseconds)')

/** A file of /proc for each other thread. It is empty if the thread has ended, or if the process may not read it. */
function readThreads(file: string): Map<string, string> {
  const read = (thread: string) => {
    try {
      return readFileSync(`/proc/self/task/${thread}/${file}`, 'latin1')
    } catch {
      return ''
    }
  }
  const others = readdirSync('/proc/self/task').filter((thread) => thread !== String(process.pid))
  return new Map(others.map((thread) => [thread, read(thread)]))
}

/** A thread at work may hold a lock, which nobody would release in the child. */
function waitForRest(deadlineMs: number): void {
  // Twice, since one thread may wake another that has just been looked at.
  for (let calm = 0; calm < 2 && performance.now() < deadlineMs; usleep(200)) {
    calm = [...readThreads('stat').values()].some((stat) => /\) [RD] /.test(stat)) ? 0 : calm + 1
  }
}

/** The first argument of the system call that each thread is in: for a waiting one, its futex. */
function readFutexes(): Map<string, bigint> {
  return new Map([...readThreads('syscall')].map(([thread, call]) => [thread, BigInt(call.split(' ')[1] ?? 0)]))
}

/**
 * glibc keeps the waiters of a condition in two groups, on adjacent futexes. If neither is empty, whoever signals
 * may wait for those of the first to wake, and in the child they never do. A helper that is given a task comes back
 * to the second group, so they are given one after another until all are there.
 */
export function settleHelperThreads(): void {
  const deadlineMs = performance.now() + MAX_WAIT_MS
  waitForRest(deadlineMs)
  for (let wakings = 0; wakings < MAX_WAKINGS; wakings++) {
    const before = readFutexes()
    void WebAssembly.compile(EMPTY_MODULE)
    waitForRest(deadlineMs)
    const after = readFutexes()
    const occupied = new Set(after.values())
    if (![...after].some(([thread, futex]) => futex !== before.get(thread) && occupied.has(futex ^ 4n))) return
  }
}
