import {readdirSync, readFileSync, readlinkSync, writeSync} from 'node:fs'
import {CtlError} from '../errors/ctl-error.js'
import {libcFunction} from './libc.js'

/** Without it V8 fences every WebAssembly memory with 10 GiB of address space. Node has it from 20.15 on. */
const NO_FENCES = '--disable-wasm-trap-handler'
/** With less than this left, Node itself aborts as its heap or its threads grow. */
const MIN_FREE_BYTES = 128 * 2 ** 20
const F_SETFD = 2

function procNumber(file: string, pattern: RegExp): number | undefined {
  try {
    const digits = pattern.exec(readFileSync(`/proc/self/${file}`, 'utf8'))?.[1]
    return digits === undefined ? undefined : Number(digits)
  } catch {
    return undefined
  }
}

/** What `ulimit -v` or systemd's LimitAS allows this process; Infinity if there is no limit. */
const limitBytes = procNumber('limits', /^Max address space +(\d+)/m) ?? Infinity

export const isAddressSpaceLimited = limitBytes < Infinity

export function freeAddressSpaceBytes(): number {
  return isAddressSpaceLimited ? limitBytes - (procNumber('status', /^VmSize:\s+(\d+)/m) ?? 0) * 1024 : Infinity
}

/** Whether Node would still have room to go on after this much more is taken. */
export function hasAddressSpace(sizeBytes: number): boolean {
  return freeAddressSpaceBytes() - sizeBytes >= MIN_FREE_BYTES
}

const canDropFences = () => process.allowedNodeEnvironmentFlags.has(NO_FENCES)

/** It says nothing about the input, so no reader may take it for damage. */
export class NoMemoryError extends CtlError {}

/** For an allocation that the system refused. `purpose` is such as "for Lua's heap". */
export function outOfAddressSpace(purpose: string): CtlError {
  if (!isAddressSpaceLimited) return new NoMemoryError(`there is not enough memory ${purpose}`, ['free some memory'])
  const limit = `${Math.floor(limitBytes / 2 ** 20)} MiB`
  return new NoMemoryError(`the limit on address space, ${limit}, leaves no room ${purpose}`, [
    'raise it (ulimit -v, or LimitAS in a systemd unit); to cap memory, use MemoryMax instead',
    ...(canDropFences() ? [] : ['use Node 20.15 or later, which needs far less address space']),
  ])
}

/** For a process that cannot get as far as its own way of reporting failures. */
export function exitForAddressSpace(purpose: string): never {
  const {message, suggestions, exitCode} = outOfAddressSpace(purpose)
  writeSync(2, `error: ${message}\n${suggestions.map((suggestion) => `  try: ${suggestion}\n`).join('')}`)
  process.exit(exitCode)
}

/** Node marks even the files that it inherited as closed on exec, such as a lock or a report pipe. */
function keepFilesOnExec(): void {
  const fcntl = libcFunction('int fcntl(int, int, int)')
  for (const fd of readdirSync('/proc/self/fd')) {
    try {
      if (!readlinkSync(`/proc/self/fd/${fd}`).startsWith('anon_inode:')) fcntl(Number(fd), F_SETFD, 0)
    } catch {
      // That was the listing's own descriptor.
    }
  }
}

/**
 * Under a limit on address space, starts this process anew in the form that needs least: the flag works only on Node's
 * command line. The process id and the open files stay. Call it before anything is read or written.
 */
export function fitAddressSpace(): void {
  if (!isAddressSpaceLimited) return
  if (!hasAddressSpace(0)) exitForAddressSpace('for ctl')
  if (process.execArgv.includes(NO_FENCES) || !canDropFences()) return
  const [program, ...args] = readFileSync('/proc/self/cmdline', 'utf8').split('\0').slice(0, -1)
  keepFilesOnExec()
  libcFunction('int execv(const char *, const char **)')(process.execPath, [program, NO_FENCES, ...args, null])
}
