import {closeSync} from 'node:fs'
import {lastSystemError, libcFunction} from '../../system/libc.js'

const AF_UNIX = 1
const SOCK_DGRAM = 2

// Node has no datagram sockets of the unix family.
const socket = libcFunction('int socket(int domain, int type, int protocol)')
const sendto = libcFunction('long sendto(int fd, void *bytes, size_t size, int flags, void *to, uint32_t toSize)')

/** Sends lines such as READY=1 to the service manager, if NOTIFY_SOCKET names one. */
export function notifySystemd(...lines: string[]): void {
  const path = process.env.NOTIFY_SOCKET
  if (!path) return
  const family = Buffer.from(Uint16Array.of(AF_UNIX).buffer)
  const address = Buffer.concat([family, Buffer.from(path.replace(/^@/, '\0'))])
  const message = Buffer.from(lines.map((line) => `${line.replaceAll('\n', ' ')}\n`).join(''))
  const fd = socket(AF_UNIX, SOCK_DGRAM, 0)
  if (fd < 0) throw lastSystemError('socket')
  try {
    if (sendto(fd, message, message.length, 0, address, address.length) < 0) throw lastSystemError('notify', path)
  } finally {
    closeSync(fd)
  }
}
