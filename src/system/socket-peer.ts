import {closeSync, constants} from 'node:fs'
import {lastSystemError, libcFunction} from './libc.js'

const AF_UNIX = 1
const SOCK_STREAM = 1
const SOL_SOCKET = 1
const SO_PEERCRED = 17

const socket = libcFunction('int socket(int domain, int type, int protocol)')
const connect = libcFunction('int connect(int fd, void *to, uint32_t toSize)')
const getsockopt = libcFunction('int getsockopt(int fd, int level, int name, void *value, void *size)')

/**
 * The process that listens on a unix socket, as Linux tells it even of one that is stuck. It is 0 for a process of
 * another container. Throws the system's error if it cannot connect.
 */
export function listenerPid(path: string): number {
  const address = Buffer.concat([Buffer.from(Uint16Array.of(AF_UNIX).buffer), Buffer.from(path)])
  const fd = socket(AF_UNIX, SOCK_STREAM | constants.O_NONBLOCK, 0)
  if (fd < 0) throw lastSystemError('socket')
  try {
    if (connect(fd, address, address.length) < 0) throw lastSystemError('connect', path)
    const credentials = new Int32Array(3)
    const size = Uint32Array.of(credentials.byteLength)
    if (getsockopt(fd, SOL_SOCKET, SO_PEERCRED, credentials, size) < 0) throw lastSystemError('getsockopt', path)
    return credentials[0]!
  } finally {
    closeSync(fd)
  }
}
