import {createRequire} from 'node:module'
import {getSystemErrorMap} from 'node:util'
import type * as Koffi from 'koffi'

let loaded: {koffi: typeof Koffi; library: ReturnType<typeof Koffi.load>} | undefined

/** Loads the native binding. A process that will lose its right to read the installation calls this first. */
export function loadLibc(): NonNullable<typeof loaded> {
  if (!loaded) {
    const koffi = createRequire(import.meta.url)('koffi') as typeof Koffi
    loaded = {koffi, library: koffi.load(null)}
  }
  return loaded
}

/** Declares a C function that returns a number. It is bound on first call, so unused ones cost nothing. */
export function libcFunction(prototype: string): (...args: unknown[]) => number {
  let bound: ((...args: unknown[]) => unknown) | undefined
  return (...args) => Number((bound ??= loadLibc().library.func(prototype))(...args))
}

/** The errno that the last C call left. */
export function lastErrno(): number {
  return loadLibc().koffi.errno()
}

/** The failure of the last C call, in the shape of Node's own system errors. */
export function lastSystemError(syscall: string, path?: string): NodeJS.ErrnoException {
  const errno = -lastErrno()
  const [code, reason] = getSystemErrorMap().get(errno) ?? ['UNKNOWN', `errno ${-errno}`]
  return Object.assign(new Error(`${code}: ${reason}, ${syscall}`), {errno, code, syscall, path})
}
