import {closeSync} from 'node:fs'
import {constants} from 'node:os'
import {lastErrno, libcFunction} from '../../../system/libc.js'
import type {ErrorObject} from '../../common/error-object.js'
import {systemError} from '../../common/system-error.js'
import {onExit} from '../../runtime/lifetime.js'
import {forget} from '../socket/readiness.js'
import {spawn, type SpawnPlan} from './spawn.js'

const {ESRCH} = constants.errno
const WNOHANG = 1

const waitpid = libcFunction('int waitpid(int pid, void *status, int options)')
const kill = libcFunction('int kill(int pid, int signal)')

/** Those that are still to be reaped, whether or not Lua has a handle on them. */
const unreaped = new Set<Child>()

export class Child {
  /** Undefined once it has been reaped, after which the number may be another process's. */
  pid: number | undefined
  /** As waitpid gives it. It stays unknown if the script has reaped the child by itself. */
  waitStatus: number | undefined
  readonly pipes: (number | undefined)[]
  readonly onEnd = new Set<() => void>()

  constructor(
    plan: SpawnPlan,
    private readonly options: {groupSignal: boolean; keepChild: boolean},
  ) {
    ;({pid: this.pid, pipes: this.pipes} = spawn(plan))
    unreaped.add(this)
  }

  /** Gives the failure, if there is one. */
  signal(signo: number): ErrorObject | undefined {
    const {pid, options} = this
    if (pid !== undefined && kill(options.groupSignal ? -pid : pid, signo) === 0) return undefined
    const errno = pid === undefined ? ESRCH : lastErrno()
    const gone = `Attempt to send a signal ${signo} to a process that does not exist anymore`
    const refused = `Unable to ${options.groupSignal ? 'killpg' : 'kill'} ${pid} signo ${signo}`
    return systemError(errno === ESRCH ? gone : refused, errno)
  }

  closePipe(stream: number): void {
    const fd = this.pipes[stream]
    if (fd === undefined) return
    this.pipes[stream] = undefined
    forget(fd)
    closeSync(fd)
  }

  /** Kills the process unless it is to be kept, and closes the pipes. Gives the failure, if there is one. */
  close(): ErrorObject | undefined {
    const failure = this.options.keepChild ? undefined : this.signal(constants.signals.SIGKILL)
    for (const stream of this.pipes.keys()) this.closePipe(stream)
    return failure?.errno === ESRCH ? undefined : failure
  }

  reap(): void {
    const status = new Int32Array(1)
    const reaped = waitpid(this.pid, status, WNOHANG)
    if (reaped === 0) return
    if (reaped > 0) this.waitStatus = status[0]
    this.pid = undefined
    unreaped.delete(this)
    for (const wake of this.onEnd) wake()
    this.onEnd.clear()
  }
}

process.on('SIGCHLD', () => unreaped.forEach((child) => child.reap()))
onExit(() => unreaped.forEach((child) => child.close()))
