// Sockets are plain descriptors, since Lua may bind, listen, peek and set options, which Node's classes hide.
// A call that fails returns nil and the errno.
import {constants} from 'node:os'
import type {HostFunction, Lua, Pushable} from '../../../lua/lua.js'
import {lastErrno, libcFunction} from '../../../system/libc.js'
import {park} from '../../runtime/scheduler.js'
import {beginTurn} from '../../runtime/turn-clock.js'
import {ADDRESS_BYTES, decodeAddress, encodeAddress, untilNul} from './address.js'
import {forget, forgetIfIdle, readyEvents, whenReady} from './readiness.js'

const O_NONBLOCK = 0o4000
const O_CLOEXEC = 0o2000000
const F_GETFL = 3
const F_SETFL = 4
const MSG_NOSIGNAL = 0x4000

const libc = {
  socket: libcFunction('int socket(int, int, int)'),
  bind: libcFunction('int bind(int, const void *, unsigned int)'),
  connect: libcFunction('int connect(int, const void *, unsigned int)'),
  listen: libcFunction('int listen(int, int)'),
  accept: libcFunction('int accept4(int, void *, void *, int)'),
  shutdown: libcFunction('int shutdown(int, int)'),
  close: libcFunction('int close(int)'),
  fcntl: libcFunction('int fcntl(int, int, long)'),
  sendto: libcFunction('long sendto(int, const void *, size_t, int, const void *, unsigned int)'),
  recvfrom: libcFunction('long recvfrom(int, void *, size_t, int, void *, void *)'),
  getsockname: libcFunction('int getsockname(int, void *, void *)'),
  getpeername: libcFunction('int getpeername(int, void *, void *)'),
  getsockopt: libcFunction('int getsockopt(int, int, int, void *, void *)'),
  setsockopt: libcFunction('int setsockopt(int, int, int, const void *, unsigned int)'),
}

const received = Buffer.allocUnsafe(64 * 1024)
const address = Buffer.alloc(ADDRESS_BYTES)
const sizeCell = new Uint32Array(1)

function sizeOf(buffer: ArrayBufferView): Uint32Array {
  sizeCell[0] = buffer.byteLength
  return sizeCell
}

const filledAddress = () => decodeAddress(address.subarray(0, sizeCell[0]))
const integers = (lua: Lua, ...indexes: number[]) => indexes.map((index) => lua.checkInteger(index))

function outcome(lua: Lua, status: number, results = (): Pushable[] => [status]): number {
  return status < 0 ? lua.results(undefined, lastErrno()) : lua.results(...results())
}

/** Calls `use` with the address that arguments 2 and 3 name. */
function withAddress(lua: Lua, use: (target: Buffer) => number): number {
  const target = encodeAddress(lua.checkText(2), lua.checkBytes(3))
  return target ? outcome(lua, use(target)) : lua.results(undefined, constants.errno.EINVAL)
}

function addressOf(query: typeof libc.getsockname): HostFunction {
  return (lua) => outcome(lua, query(lua.checkInteger(1), address, sizeOf(address)), () => [filledAddress()])
}

/** receive(fd, size, flags): the bytes, the sender, and the size that the system reported. */
const receive: HostFunction = (lua) => {
  const size = lua.checkInteger(2)
  const buffer = size <= received.length ? received : Buffer.allocUnsafe(size)
  const count = libc.recvfrom(lua.checkInteger(1), buffer, size, lua.checkInteger(3), address, sizeOf(address))
  return outcome(lua, count, () => [buffer.subarray(0, Math.min(count, size)), filledAddress(), count])
}

/** wait(fd, events, timeout): the events that are ready, or 0 when the time is up. */
const wait: HostFunction = (lua) => {
  const [fd, events] = [lua.checkInteger(1), lua.checkInteger(2)]
  return park(lua, (parked) => whenReady(fd, events, (ready) => parked.wake((lua) => lua.results(ready))), {
    timeoutSeconds: lua.checkNumber(3),
    onTimeout: (lua) => lua.results(readyEvents(fd, events)),
  })
}

export default {
  receive,
  wait,
  name: addressOf(libc.getsockname),
  peer: addressOf(libc.getpeername),
  ready(lua) {
    // This spares a wait at which Tarantool would yield, and so move the fiber's clock.
    beginTurn()
    return lua.results(readyEvents(lua.checkInteger(1), lua.checkInteger(2)))
  },
  is_numeric: (lua) => lua.results(encodeAddress(lua.checkText(1), lua.checkBytes(2)) !== undefined),
  bind: (lua) => withAddress(lua, (target) => libc.bind(lua.checkInteger(1), target, target.length)),
  connect: (lua) => withAddress(lua, (target) => libc.connect(lua.checkInteger(1), target, target.length)),
  listen: (lua) => outcome(lua, libc.listen(...integers(lua, 1, 2))),
  shutdown: (lua) => outcome(lua, libc.shutdown(...integers(lua, 1, 2))),
  open(lua) {
    const [family, type, protocol] = integers(lua, 1, 2, 3)
    return outcome(lua, libc.socket(family, type! | O_NONBLOCK | O_CLOEXEC, protocol))
  },
  accept(lua) {
    const fd = libc.accept(lua.checkInteger(1), address, sizeOf(address), O_NONBLOCK | O_CLOEXEC)
    return outcome(lua, fd, () => [fd, filledAddress()])
  },
  close(lua) {
    forget(lua.checkInteger(1))
    return outcome(lua, libc.close(lua.checkInteger(1)))
  },
  release(lua) {
    forgetIfIdle(lua.checkInteger(1))
    return 0
  },
  /** send(fd, bytes, flags, offset) */
  send(lua) {
    const bytes = lua.checkBytes(2).subarray(lua.optNumber(4, 0))
    const flags = lua.checkInteger(3) | MSG_NOSIGNAL
    return outcome(lua, libc.sendto(lua.checkInteger(1), bytes, bytes.length, flags, null, 0))
  },
  /** send_to(fd, host, port, bytes, flags) */
  send_to(lua) {
    const [fd, bytes, flags] = [lua.checkInteger(1), lua.checkBytes(4), lua.checkInteger(5) | MSG_NOSIGNAL]
    return withAddress(lua, (target) => libc.sendto(fd, bytes, bytes.length, flags, target, target.length))
  },
  /** nonblock(fd[, enable]): whether it is on. */
  nonblock(lua) {
    const fd = lua.checkInteger(1)
    const flags = libc.fcntl(fd, F_GETFL, 0)
    if (flags < 0 || lua.isNil(2)) return outcome(lua, flags, () => [(flags & O_NONBLOCK) !== 0])
    const enable = lua.toBoolean(2)
    return outcome(lua, libc.fcntl(fd, F_SETFL, enable ? flags | O_NONBLOCK : flags & ~O_NONBLOCK), () => [enable])
  },
  /** get_option(fd, level, name): the value as its first two integers, and as text. */
  get_option(lua) {
    const value = new Int32Array(64)
    const status = libc.getsockopt(...integers(lua, 1, 2, 3), value, sizeOf(value))
    return outcome(lua, status, () => [value[0], value[1], untilNul(Buffer.from(value.buffer))])
  },
  /** set_option(fd, level, name, text | integer[, integer]) */
  set_option(lua) {
    const isText = lua.typeName(4) === 'string'
    const value = isText ? lua.toBytes(4) : Int32Array.from(lua.isNil(5) ? integers(lua, 4) : integers(lua, 4, 5))
    return outcome(lua, libc.setsockopt(...integers(lua, 1, 2, 3), value, value.byteLength))
  },
} satisfies Record<string, HostFunction>
