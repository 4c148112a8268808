/**
 * `fork` under V8. Only the calling thread lives on in the child, so V8's helpers must be at rest when it is made, and
 * must get no work there: the child would wait for them for ever. It can compute and then exec or exit, but not wait.
 */
import {writeSync} from 'node:fs'
import {createRequire} from 'node:module'
import type * as V8 from 'node:v8'
import type * as Vm from 'node:vm'
import {fflush} from '../../../lua/library/c-stream.js'
import {flushQuietly} from '../../../lua/library/standard-output.js'
import {LuaError} from '../../../lua/lua-error.js'
import {libcFunction} from '../../../system/libc.js'
import {leaveHooksToParent} from '../../runtime/lifetime.js'
import {dropSignalHandlers, holdSignals} from './fork-signals.js'
import {settleHelperThreads} from './helper-threads.js'

const MADV_DOFORK = 11
const WNOHANG = 1
const [FIRST_PAGE, ALL_ADDRESSES] = [2 ** 16, 2 ** 47]
const NO_OPTIMIZING = '--turbo-filter=~ --maglev-filter=~'
const OPTIMIZING = '--turbo-filter=* --maglev-filter=*'
const WORKING_ALONE = [
  '--wasm-num-compilation-tasks=1',
  ...['marking', 'sweeping', 'array-buffer-sweeping'].map((work) => `--no-concurrent-${work}`),
  ...['scavenge', 'marking', 'compaction', 'pointer-update'].map((work) => `--no-parallel-${work}`),
].join(' ')

const madvise = libcFunction('int madvise(uintptr_t start, size_t size, int advice)')
const waitpid = libcFunction('int waitpid(int pid, void *status, int options)')
const exitAtOnce = libcFunction('void _exit(int code)')

/** Both are slow to load, and few scripts fork. */
const load = createRequire(import.meta.url)
const setFlags = (flags: string) => (load('node:v8') as typeof V8).setFlagsFromString(flags)
let collectGarbage: (() => void) | undefined

function exposeCollector(): () => void {
  setFlags('--expose-gc')
  const collect = (load('node:vm') as typeof Vm).runInNewContext('gc') as () => void
  setFlags('--no-expose-gc')
  return collect
}

function becomeChild(): void {
  setFlags(WORKING_ALONE)
  dropSignalHandlers()
  leaveHooksToParent((code) => {
    flushQuietly()
    fflush(0)
    exitAtOnce(code)
  })
  // The event loop is still the parent's, and must not be given a turn here.
  queueMicrotask(() => {
    writeSync(2, 'in the bundled engine, a child of fork() must exec or exit without yielding\n')
    exitAtOnce(1)
  })
}

const children = new Set<number>()

/** As Tarantool's event loop does: scripts wait for a child to end by asking `kill` whether it is still there. */
function reapChildren(): void {
  for (const pid of children) if (waitpid(pid, null, WNOHANG) !== 0) children.delete(pid)
}

export function forkSafely(fork: () => unknown): unknown {
  if (process.platform !== 'linux') throw new LuaError('the bundled engine supports fork() only on Linux')
  flushQuietly()
  if (!collectGarbage) process.on('SIGCHLD', reapChildren)
  collectGarbage ??= exposeCollector()
  let pid: unknown
  const releaseSignals = holdSignals()
  try {
    setFlags(NO_OPTIMIZING)
    // This ends any collection that is under way, and makes one in the child unlikely.
    collectGarbage()
    settleHelperThreads()
    // V8 asks the system to leave its memory out of a child.
    madvise(FIRST_PAGE, ALL_ADDRESSES - FIRST_PAGE, MADV_DOFORK)
    pid = fork()
    if (Number(pid) > 0) children.add(Number(pid))
    return pid
  } finally {
    if (pid === 0 || pid === 0n) becomeChild()
    else setFlags(OPTIMIZING)
    releaseSignals()
  }
}
