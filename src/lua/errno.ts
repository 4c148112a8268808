import {libcFunction, loadLibc} from '../system/libc.js'

let scriptErrno = 0

/** The number that Lua's `errno()` reports. */
export function getErrno(): number {
  return scriptErrno
}

export function setErrno(errno: number): void {
  scriptErrno = errno
}

const strerror = libcFunction('uintptr_t strerror(int errno)')

/** The C library's words for an error number. */
export function describeErrno(errno: number): string {
  return String(loadLibc().koffi.decode(BigInt(strerror(errno)), 'char', -1))
}
