import {lastSystemError, libcFunction} from '../../system/libc.js'
import {DestinationError, SYSLOG_FACILITIES, type SyslogDestination} from './destination.js'
import {formatPlainText, type LogEntry} from './formats.js'
import type {Sink} from './sinks.js'

const AF_UNIX = 1
const AF_INET = 2
const SOCK_DGRAM_CLOEXEC = 2 | 0o2000000
const MSG_DONTWAIT = 0x40
const MAX_MESSAGE_BYTES = 16 * 1024
/** Syslog's severity for each log level. */
const SEVERITIES = [3, 3, 3, 3, 4, 6, 6, 7]

// Node has no unix datagram sockets, and its UDP ones cannot send before the process exits.
const socket = libcFunction('int socket(int domain, int type, int protocol)')
const connect = libcFunction('int connect(int fd, const void *address, uint32_t length)')
const send = libcFunction('long send(int fd, const void *bytes, size_t length, int flags)')

function socketAddress(server: string): Buffer {
  if (server.startsWith('unix:')) {
    return Buffer.from(`${String.fromCharCode(AF_UNIX)}\0${server.slice('unix:'.length)}\0`)
  }
  const match = /^(\d+)\.(\d+)\.(\d+)\.(\d+):(\d+)$/.exec(server.replace(/^localhost:/, '127.0.0.1:'))
  const [port = -1, ...host] = match ? [match[5], ...match.slice(1, 5)].map(Number) : []
  if (port < 0 || port > 0xffff || host.some((part) => part > 0xff)) {
    throw new DestinationError(`the syslog server '${server}' is neither unix:PATH nor IPV4:PORT`)
  }
  return Buffer.concat([Buffer.from([AF_INET, 0, port >> 8, port, ...host])], 16)
}

export function openSyslogSink({server = 'unix:/dev/log'}: SyslogDestination, mayDrop: boolean): Sink {
  const address = socketAddress(server)
  const fd = socket(address[0], SOCK_DGRAM_CLOEXEC, 0)
  const connects = () => connect(fd, address, address.length) === 0
  if (fd < 0 || !connects()) throw lastSystemError('connect', server)
  const sends = (line: Buffer) =>
    send(fd, line, Math.min(line.length, MAX_MESSAGE_BYTES), mayDrop ? MSG_DONTWAIT : 0) >= 0
  return {
    fd,
    write(line) {
      // The daemon may have been restarted.
      if (!sends(line) && connects()) sends(line)
    },
  }
}

export function syslogFormat({identity = 'tarantool', facility = 'local7'}: SyslogDestination) {
  return (entry: LogEntry): string => {
    const priority = SYSLOG_FACILITIES.indexOf(facility) * 8 + SEVERITIES[entry.level]!
    const [, month, day, , clock] = entry.time.toString().split(' ')
    const time = `${month!} ${day!.replace(/^0/, ' ')} ${clock!}`
    return `<${priority}>${time} ${identity}[${process.pid}]: ${formatPlainText(entry)}`
  }
}
