import {connect, type Socket} from 'node:net'
import {UnreachableError} from '../errors/ctl-error.js'
import {errorCode} from '../errors/system-error.js'
import {MAX_SOCKET_PATH_BYTES} from '../system/socket-path.js'
import {GREETING_BYTES, parseGreeting, type Greeting} from './greeting.js'
import {formatAddress, type Address} from './uri.js'

export const DEFAULT_CONNECT_TIMEOUT_MS = 10_000

const CHECK_SERVER = 'check the address, and that the server is running (`ctl status`)'
const CAUSES: Record<string, [reason: string, advice: string]> = {
  ECONNREFUSED: ['nothing listens there', CHECK_SERVER],
  ENOENT: ['there is no such socket', CHECK_SERVER],
  EACCES: ['permission denied', 'run as a user who may write to that socket'],
  ENOTFOUND: ['the host name is unknown', 'check the host name'],
  EAI_AGAIN: ['the host name cannot be looked up', 'check the host name and the DNS service'],
}

/** A server that cannot be reached, or no longer can. `code` is the errno name, where there is one. */
export class ConnectionError extends UnreachableError {
  override name = 'ConnectionError'

  constructor(
    message: string,
    advice: string,
    readonly code?: string,
    /** The cause alone, without the address. */
    readonly reason = message,
  ) {
    super(message, [advice])
  }
}

export function connectionLost(address: Address, reason = 'the server closed it'): ConnectionError {
  const message = `lost the connection to ${formatAddress(address)}: ${reason}`
  return new ConnectionError(
    message,
    'check that the server is still running (`ctl status`), and read its log',
    undefined,
    reason,
  )
}

/** An open socket whose greeting has been read. It is paused, and the taker must listen for its errors. */
export interface Dialled {
  socket: Socket
  address: Address
  greeting: Greeting
}

/** Connects to either of Tarantool's protocols. Rejects with ConnectionError. */
export function dial(address: Address, timeoutMs = DEFAULT_CONNECT_TIMEOUT_MS): Promise<Dialled> {
  const failure = (reason: string, advice: string, code?: string) =>
    new ConnectionError(`cannot connect to ${formatAddress(address)}: ${reason}`, advice, code, reason)
  if ('path' in address && Buffer.byteLength(address.path) > MAX_SOCKET_PATH_BYTES) {
    const reason = `a socket's path may have at most ${MAX_SOCKET_PATH_BYTES} bytes`
    return Promise.reject(failure(reason, 'use a shorter or a relative path', 'ENAMETOOLONG'))
  }

  return new Promise((resolve, reject) => {
    const socket = connect('path' in address ? address : {...address, host: address.host ?? 'localhost', noDelay: true})
    const fail = (reason: string, advice: string, code?: string) => {
      clearTimeout(timer)
      socket.destroy()
      reject(failure(reason, advice, code))
    }
    const timer = setTimeout(() => fail(`no answer in ${timeoutMs / 1000} s`, CHECK_SERVER, 'ETIMEDOUT'), timeoutMs)
    const onClose = () => fail('the connection was closed before any greeting', CHECK_SERVER, 'ECONNRESET')
    const onReadable = (): void => {
      const bytes = socket.read(GREETING_BYTES) as Buffer | null
      if (!bytes) return
      const greeting = bytes.length === GREETING_BYTES ? parseGreeting(bytes) : undefined
      if (!greeting) return fail('what answers there is not Tarantool', 'check the address and the port')
      clearTimeout(timer)
      socket.off('readable', onReadable).off('close', onClose)
      resolve({socket, address, greeting})
    }
    socket.on('readable', onReadable).on('close', onClose)
    socket.once('error', (error) => {
      const code = errorCode(error)
      const [reason, advice] = CAUSES[code ?? ''] ?? [error.message || String(code), CHECK_SERVER]
      fail(reason, advice, code)
    })
  })
}
