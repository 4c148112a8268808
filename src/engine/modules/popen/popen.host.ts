// A stream is named by the child's descriptor: 0, 1 or 2. A call that fails returns nil and an error object.
import {constants} from 'node:os'
import {HandleType} from '../../../lua/cdata.js'
import type {HostFunction, Lua} from '../../../lua/lua.js'
import {toPlainValue} from '../../../lua/plain-value.js'
import {lastErrno, libcFunction} from '../../../system/libc.js'
import {ErrorObject} from '../../common/error-object.js'
import {systemError} from '../../common/system-error.js'
import {park} from '../../runtime/scheduler.js'
import {pushRaised} from '../box/error-value.js'
import {Child} from './child.js'

const {EAGAIN, ETIMEDOUT} = constants.errno

const read = libcFunction('long read(int fd, void *bytes, size_t size)')
const write = libcFunction('long write(int fd, const void *bytes, size_t size)')
const received = Buffer.alloc(4096)

const Handle = new HandleType<Child>('popen_handle', {finalize: (child) => child.close()})

function outcome(lua: Lua, failure: ErrorObject | undefined): number {
  if (!failure) return lua.results(true)
  lua.pushNil()
  pushRaised(lua, failure)
  return 2
}

function strings(lua: Lua, list: number): Buffer[] {
  return Array.from({length: lua.rawLength(list)}, (_, offset) => {
    lua.rawGetIndex(list, offset + 1)
    const bytes = lua.toBytes(-1)
    lua.pop()
    return bytes
  })
}

/** False stands for a pipe that is not ready. */
function transferFailed(lua: Lua, call: string, size: number): number {
  const errno = lastErrno()
  if (errno === EAGAIN) return lua.results(false)
  const message = `${call}(${size}), called on fd ${lua.toNumber(1)}`
  return outcome(lua, systemError(message, errno, 'SocketError'))
}

/** spawn(path, argv, env, options) */
const spawn: HostFunction = (lua) => {
  const options = toPlainValue(lua, 4) as Record<string, string | boolean>
  const isSet = (name: string) => options[name] === true
  const plan = {
    path: lua.toBytes(1),
    argv: strings(lua, 2),
    env: lua.isNil(3) ? undefined : strings(lua, 3),
    streams: ['stdin', 'stdout', 'stderr'].map((name) => String(options[name])),
    setsid: isSet('setsid'),
    closeFds: isSet('close_fds'),
    restoreSignals: isSet('restore_signals'),
  }
  try {
    Handle.push(lua, new Child(plan, {groupSignal: isSet('group_signal'), keepChild: isSet('keep_child')}))
    return 1
  } catch (error) {
    if (error instanceof ErrorObject) return outcome(lua, error)
    throw error
  }
}

export default {
  spawn,
  signals: constants.signals,
  pid: (lua) => lua.results(Handle.check(lua, 1).pid),
  wait_status: (lua) => lua.results(Handle.check(lua, 1).waitStatus),
  pipe: (lua) => lua.results(Handle.check(lua, 1).pipes[lua.checkInteger(2)]),
  signal: (lua) => outcome(lua, Handle.check(lua, 1).signal(lua.checkInteger(2))),
  close: (lua) => outcome(lua, Handle.check(lua, 1).close()),
  timed_out: (lua) => outcome(lua, systemError('timed out', ETIMEDOUT, 'TimedOut')),
  refuse(lua) {
    throw new ErrorObject(0, lua.checkText(1), 'IllegalParams')
  },
  close_pipe(lua) {
    Handle.check(lua, 1).closePipe(lua.checkInteger(2))
    return 0
  },
  wait(lua) {
    const {pid, onEnd} = Handle.check(lua, 1)
    if (pid === undefined) return 0
    return park(lua, (wait) => {
      const wake = () => wait.wake()
      onEnd.add(wake)
      return () => onEnd.delete(wake)
    })
  },
  /** read(fd) */
  read(lua) {
    const size = read(lua.checkInteger(1), received, received.length)
    return size < 0 ? transferFailed(lua, 'read', received.length) : lua.results(received.subarray(0, size))
  },
  /** write(fd, bytes, offset): how many were taken. */
  write(lua) {
    const bytes = lua.checkBytes(2).subarray(lua.checkInteger(3))
    const size = write(lua.checkInteger(1), bytes, bytes.length)
    return size < 0 ? transferFailed(lua, 'write', bytes.length) : lua.results(size)
  },
} satisfies Record<string, HostFunction | typeof constants.signals>
