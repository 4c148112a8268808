// The C functions that concern the whole process, and would otherwise trip over Node.
import {readFileSync} from 'node:fs'
import {fflush, prepareForChild} from '../../../lua/library/c-stream.js'
import {flushQuietly} from '../../../lua/library/standard-output.js'
import {libcFunction, loadLibc} from '../../../system/libc.js'
import {symbolAddress} from './shared-libraries.js'
import type {NativeFunction} from './signature.js'

type Wrapper = (call: () => unknown) => unknown

const MADV_DOFORK = 11
const madvise = libcFunction('int madvise(uintptr_t start, size_t size, int advice)')

/** V8 asks Linux to leave its memory out of a child, which would then die as `fork` returns. */
function keepMemoryInChild(): void {
  if (process.platform !== 'linux') return
  for (const [, start, end] of readFileSync('/proc/self/maps', 'latin1').matchAll(/^(\w+)-(\w+)/gm)) {
    madvise(BigInt(`0x${start!}`), BigInt(`0x${end!}`) - BigInt(`0x${start!}`), MADV_DOFORK)
  }
}

const forking: Wrapper = (call) => (flushQuietly(), keepMemoryInChild(), call())
const spawning: Wrapper = (call) => (prepareForChild(), call())
const redirecting: Wrapper = (call) => (flushQuietly(), call())

/** `print` has a buffer of its own, so each side is flushed to keep the order. */
const printing: Wrapper = (call) => {
  flushQuietly()
  const result = call()
  fflush(0)
  return result
}

const WRAPPERS: [Wrapper, string][] = [
  [forking, 'fork daemon forkpty'],
  [spawning, 'system popen posix_spawn posix_spawnp execl execle execlp execv execve execvp'],
  [redirecting, 'close dup2 exit fflush write'],
  [printing, 'printf fprintf puts fputs putchar fputc fwrite'],
]

let wrappersByAddress: Map<number, Wrapper> | undefined

/** Goes by address, since a script may declare a function under any name. */
export function aroundCall(address: number, native: NativeFunction): NativeFunction {
  wrappersByAddress ??= new Map(
    WRAPPERS.flatMap(([wrapper, names]) =>
      names.split(' ').map((name) => [symbolAddress(loadLibc().library, name) ?? 0, wrapper] as const),
    ),
  )
  const wrapper = wrappersByAddress.get(address)
  return wrapper ? (...values) => wrapper(() => native(...values)) : native
}
