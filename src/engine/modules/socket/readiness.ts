import type * as Koffi from 'koffi'
import {libcFunction, loadLibc} from '../../../system/libc.js'

const READABLE = 1
const WRITABLE = 2
const POLLIN = 1
const POLLOUT = 4

const poll = libcFunction('int poll(void *descriptors, unsigned long count, int timeoutMs)')
const pollEntry = new Int16Array(4)
const pollEntryFd = new Int32Array(pollEntry.buffer, 0, 1)

interface Waiter {
  events: number
  wake: (ready: number) => void
}

/** Which of `events` (1 to read, 2 to write) would not block now. After a fault or a hang-up, nothing blocks. */
export function readyEvents(fd: number, events: number): number {
  pollEntryFd[0] = fd
  pollEntry[2] = (events & READABLE ? POLLIN : 0) | (events & WRITABLE ? POLLOUT : 0)
  if (poll(pollEntry, 1, 0) <= 0) return 0
  const happened = pollEntry[3]!
  if (happened & ~(POLLIN | POLLOUT)) return events
  return (happened & POLLIN ? READABLE : 0) | (happened & POLLOUT ? WRITABLE : 0)
}

/**
 * The event loop allows one handle for a descriptor, so all its waiters share it. Changing what the handle watches
 * costs system calls, so it goes on watching after a wait, until it reports something that no one waits for.
 */
class Watch {
  readonly waiters = new Set<Waiter>()
  private readonly handle: Koffi.node.PollHandle
  private watchedEvents = READABLE
  private isCheckPlanned = false

  constructor(private readonly fd: number) {
    this.handle = loadLibc().koffi.node.poll(fd, {readable: true}, this.onEvent)
  }

  add(waiter: Waiter): void {
    this.waiters.add(waiter)
    if (waiter.events & ~this.watchedEvents) this.watch(this.wantedEvents)
  }

  close(): void {
    watches.delete(this.fd)
    this.handle.close()
    this.wake(READABLE | WRITABLE)
  }

  private get wantedEvents(): number {
    let events = 0
    for (const waiter of this.waiters) events |= waiter.events
    return events
  }

  private watch(events: number): void {
    this.watchedEvents = events
    if (events === 0) this.handle.stop()
    else this.handle.start({readable: (events & READABLE) !== 0, writable: (events & WRITABLE) !== 0}, this.onEvent)
  }

  private wake(ready: number): void {
    for (const waiter of this.waiters) {
      if ((waiter.events & ready) === 0) continue
      this.waiters.delete(waiter)
      waiter.wake(waiter.events & ready)
    }
  }

  // Lua must not run inside the binding's callback: it may close this very handle.
  private readonly onEvent = (status: unknown): void => {
    // After a fault, the event loop stops the handle by itself.
    if (status !== 0) this.watchedEvents = 0
    if (!this.isCheckPlanned) setImmediate(this.check)
    this.isCheckPlanned = true
  }

  private readonly check = (): void => {
    this.isCheckPlanned = false
    if (watches.get(this.fd) !== this) return
    const wanted = this.wantedEvents
    const ready = wanted && readyEvents(this.fd, wanted)
    this.wake(ready)
    if (ready === 0 || this.watchedEvents === 0) this.watch(this.wantedEvents)
  }
}

const watches = new Map<number, Watch>()

/** Calls `wake` once, when the descriptor is ready or is closed. Returns a function that calls the wait off. */
export function whenReady(fd: number, events: number, wake: Waiter['wake']): () => void {
  const watch = watches.get(fd) ?? new Watch(fd)
  watches.set(fd, watch)
  const waiter = {events, wake}
  watch.add(waiter)
  return () => void watch.waiters.delete(waiter)
}

/** Wakes every waiter and lets go of the descriptor. It must come before closing, as the number will be reused. */
export function forget(fd: number): void {
  watches.get(fd)?.close()
}

/** Lets go of a descriptor that its owner may close without notice, unless someone still waits for it. */
export function forgetIfIdle(fd: number): void {
  if (watches.get(fd)?.waiters.size === 0) forget(fd)
}
