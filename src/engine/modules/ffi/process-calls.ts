// The C functions that concern the whole process, and would otherwise trip over Node.
import {fflush, prepareForChild} from '../../../lua/library/c-stream.js'
import {flushQuietly} from '../../../lua/library/standard-output.js'
import {LuaError} from '../../../lua/lua-error.js'
import {loadLibc} from '../../../system/libc.js'
import {forkSafely} from './fork.js'
import {symbolAddress} from './shared-libraries.js'
import type {NativeFunction} from './signature.js'

type Wrapper = (call: () => unknown) => unknown

const spawning: Wrapper = (call) => (prepareForChild(), call())
const refusing: Wrapper = () => {
  throw new LuaError('vfork(), daemon() and clone() are not supported by the bundled engine')
}
const redirecting: Wrapper = (call) => (flushQuietly(), call())

/** `print` has a buffer of its own, so each side is flushed to keep the order. */
const printing: Wrapper = (call) => {
  flushQuietly()
  const result = call()
  fflush(0)
  return result
}

const WRAPPERS: [Wrapper, string][] = [
  [forkSafely, 'fork forkpty'],
  [refusing, 'vfork daemon clone'],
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
