// Node's signal handlers report down a pipe that a child shares, so the parent would take the child's signals for its own.
import {constants} from 'node:os'
import {libcFunction} from '../../../system/libc.js'

const SIG_SETMASK = 2
const SIG_DFL = 0
const SIGNAL_SET_BYTES = 128

const setMask = libcFunction('int pthread_sigmask(int how, const void *set, void *former)')
const setHandler = libcFunction('uintptr_t signal(int signal, uintptr_t handler)')

/** Keeps every signal waiting until the returned function is called. */
export function holdSignals(): () => void {
  const former = Buffer.alloc(SIGNAL_SET_BYTES)
  setMask(SIG_SETMASK, Buffer.alloc(SIGNAL_SET_BYTES, 0xff), former)
  return () => void setMask(SIG_SETMASK, former, null)
}

export function dropSignalHandlers(): void {
  for (const [name, signal] of Object.entries(constants.signals)) {
    if (process.listenerCount(name) > 0) setHandler(signal, SIG_DFL)
  }
}
