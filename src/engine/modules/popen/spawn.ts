// posix_spawn, not Node's spawn: that one copies the page tables of a large database, searches PATH, takes only UTF-8,
// and gives the child sockets for pipes.
import {constants as files, readdirSync} from 'node:fs'
import {constants} from 'node:os'
import {prepareForChild} from '../../../lua/library/c-stream.js'
import {lastErrno, libcFunction, loadLibc} from '../../../system/libc.js'
import {systemError} from '../../common/system-error.js'

const {EAGAIN, ENOMEM} = constants.errno
const O_CLOEXEC = 0o2000000
const F_SETFL = 4
const [SET_DEFAULT_SIGNALS, SET_SIGNAL_MASK, SET_SESSION] = [0x04, 0x08, 0x80]
/** Room for any C library's posix_spawnattr_t, posix_spawn_file_actions_t or sigset_t. */
const OPAQUE_BYTES = 512

const libc = {
  spawn: libcFunction('int posix_spawn(void *pid, uintptr_t path, void *actions, void *attributes, void *, uintptr_t)'),
  initActions: libcFunction('int posix_spawn_file_actions_init(void *)'),
  destroyActions: libcFunction('int posix_spawn_file_actions_destroy(void *)'),
  addClose: libcFunction('int posix_spawn_file_actions_addclose(void *, int)'),
  addDup: libcFunction('int posix_spawn_file_actions_adddup2(void *, int, int)'),
  addOpen: libcFunction('int posix_spawn_file_actions_addopen(void *, int, const char *, int, unsigned int)'),
  initAttributes: libcFunction('int posix_spawnattr_init(void *)'),
  setFlags: libcFunction('int posix_spawnattr_setflags(void *, short)'),
  setDefaultSignals: libcFunction('int posix_spawnattr_setsigdefault(void *, const void *)'),
  fillSignals: libcFunction('int sigfillset(void *)'),
  removeSignal: libcFunction('int sigdelset(void *, int)'),
  pipe: libcFunction('int pipe2(void *, int)'),
  fcntl: libcFunction('int fcntl(int, int, long)'),
  close: libcFunction('int close(int)'),
  calloc: libcFunction('uintptr_t calloc(size_t, size_t)'),
  copy: libcFunction('uintptr_t memcpy(uintptr_t, const void *, size_t)'),
  free: libcFunction('void free(uintptr_t)'),
  findSymbol: libcFunction('uintptr_t dlsym(void *, const char *)'),
}

export interface SpawnPlan {
  path: Buffer
  argv: Buffer[]
  /** NAME=VALUE each; undefined is this process's own. */
  env: Buffer[] | undefined
  /** For descriptors 0 to 2: inherit, devnull, close or pipe. */
  streams: string[]
  setsid: boolean
  closeFds: boolean
  restoreSignals: boolean
}

function attributesOf({setsid, restoreSignals}: SpawnPlan): Buffer {
  const [attributes, signals] = [Buffer.alloc(OPAQUE_BYTES), Buffer.alloc(OPAQUE_BYTES)]
  libc.initAttributes(attributes)
  libc.fillSignals(signals)
  // Tarantool's children go on ignoring it.
  libc.removeSignal(signals, constants.signals.SIGPIPE)
  libc.setDefaultSignals(attributes, signals)
  libc.setFlags(attributes, (setsid ? SET_SESSION : 0) | (restoreSignals ? SET_DEFAULT_SIGNALS | SET_SIGNAL_MASK : 0))
  return attributes
}

function addActions(actions: Buffer, {streams, closeFds}: SpawnPlan, childEnds: (number | undefined)[]): void {
  for (const [fd, stream] of streams.entries()) {
    if (stream === 'pipe') libc.addDup(actions, childEnds[fd], fd)
    if (stream === 'close') libc.addClose(actions, fd)
    if (stream === 'devnull') libc.addOpen(actions, fd, '/dev/null', fd === 0 ? files.O_RDONLY : files.O_WRONLY, 0)
  }
  if (!closeFds) return
  for (const fd of readdirSync('/proc/self/fd').map(Number)) if (fd >= streams.length) libc.addClose(actions, fd)
}

const ownEnvironment = () => Number(loadLibc().koffi.decode(BigInt(libc.findSymbol(null, 'environ')), 'uintptr_t'))

/** Gives the pid, or minus the errno. */
function execute(plan: SpawnPlan, childEnds: (number | undefined)[]): number {
  const [pid, actions, blocks] = [new Int32Array(1), Buffer.alloc(OPAQUE_BYTES), [] as number[]]
  const toC = (bytes: ArrayBufferView) => {
    const block = libc.calloc(bytes.byteLength + 1, 1)
    if (block === 0) throw systemError("Can't copy the arguments", ENOMEM)
    blocks.push(block)
    return libc.copy(block, bytes, bytes.byteLength)
  }
  const listOf = (strings: Buffer[]) => BigUint64Array.from([...strings.map(toC), 0], BigInt)
  libc.initActions(actions)
  try {
    addActions(actions, plan, childEnds)
    const env = plan.env ? toC(listOf(plan.env)) : ownEnvironment()
    const errno = libc.spawn(pid, toC(plan.path), actions, attributesOf(plan), listOf(plan.argv), env)
    return errno === 0 ? pid[0]! : -errno
  } finally {
    libc.destroyActions(actions)
    for (const block of blocks) libc.free(block)
  }
}

/** As in Tarantool, a program that cannot be executed is a child that exits with the errno. */
function executeOrExit(plan: SpawnPlan, childEnds: (number | undefined)[]): number {
  let pid = execute(plan, childEnds)
  if (pid < 0 && pid !== -EAGAIN && pid !== -ENOMEM) {
    const argv = ['sh', '-c', `exit ${-pid}`].map((word) => Buffer.from(word))
    pid = execute({...plan, path: Buffer.from('/bin/sh'), argv, env: []}, childEnds)
  }
  if (pid < 0) throw systemError('vfork() fails', -pid)
  return pid
}

/** Starts a process. `pipes` has our non-blocking ends, by the child's descriptor. A failure leaves nothing open. */
export function spawn(plan: SpawnPlan): {pid: number; pipes: (number | undefined)[]} {
  const pipes: (number | undefined)[] = []
  const childEnds: (number | undefined)[] = []
  const closeAll = (ends: (number | undefined)[]) => ends.forEach((fd) => libc.close(fd))
  try {
    for (const [fd, stream] of plan.streams.entries()) {
      if (stream !== 'pipe') continue
      const ends = new Int32Array(2)
      if (libc.pipe(ends, O_CLOEXEC) < 0) throw systemError("Can't create pipe2", lastErrno())
      ;[pipes[fd], childEnds[fd]] = fd === 0 ? ends.reverse() : ends
      libc.fcntl(pipes[fd], F_SETFL, files.O_NONBLOCK)
    }
    prepareForChild()
    return {pid: executeOrExit(plan, childEnds), pipes}
  } catch (error) {
    closeAll(pipes)
    throw error
  } finally {
    closeAll(childEnds)
  }
}
