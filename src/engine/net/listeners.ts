import {once} from 'node:events'
import {lstatSync, rmSync} from 'node:fs'
import {connect, createServer, type Server, type Socket} from 'node:net'
import {resolve} from 'node:path'
import {CtlError, messageOf} from '../../errors/ctl-error.js'
import {errorCode, explainSystemError} from '../../errors/system-error.js'
import {formatAddress, type Address} from '../../iproto/uri.js'
import {MAX_SOCKET_PATH_BYTES} from '../../system/socket-path.js'
import {log} from '../log/logger.js'

const BACKLOG = 4096

interface Listener {
  address: Address
  server: Server
  /** With the port that the system chose. */
  boundTo: string
  socketFile: string | undefined
}

/** Whether a socket file was left by a server that is gone. */
async function isAbandoned(path: string): Promise<boolean> {
  if (!lstatSync(path, {throwIfNoEntry: false})?.isSocket()) return false
  const probe = connect({path})
  try {
    await once(probe, 'connect')
    return false
  } catch (error) {
    return errorCode(error) === 'ECONNREFUSED'
  } finally {
    probe.destroy()
  }
}

async function bind(server: Server, address: Address): Promise<void> {
  if ('path' in address) {
    if (Buffer.byteLength(address.path) > MAX_SOCKET_PATH_BYTES) {
      throw new Error(`a socket's path may have ${MAX_SOCKET_PATH_BYTES} bytes at most`)
    }
    if (await isAbandoned(address.path)) rmSync(address.path)
    // Node takes a path that looks like a number for a port.
    server.listen({path: address.path.replace(/^(?=[\d.]+$)/, './'), backlog: BACKLOG})
  } else {
    const host = address.host === undefined || address.host === '*' ? '0.0.0.0' : address.host
    server.listen({host, port: address.port, backlog: BACKLOG})
  }
  await once(server, 'listening')
}

function explain(error: unknown, address: Address): CtlError {
  const action = `listen on ${formatAddress(address)}`
  const message = explainSystemError(error, action)?.message ?? `cannot ${action}: ${messageOf(error)}`
  const advice = errorCode(error) === 'EADDRINUSE' ? 'stop what uses that address, or change' : 'check'
  return new CtlError(message, [`${advice} the \`listen\` option`])
}

/** The sockets that `listen` names. Closing one leaves its connections open. */
export class Listeners {
  private listeners: Listener[] = []

  /** @param accept Receives each client's socket, paused. */
  constructor(private readonly accept: (socket: Socket) => void) {}

  get addresses(): string[] {
    return this.listeners.map(({boundTo}) => boundTo)
  }

  /** Listens on these addresses and no others. If it throws CtlError, it listens where it did before. */
  async listenOn(addresses: readonly Address[]): Promise<void> {
    const before = this.listeners.map(({address}) => address)
    try {
      await this.replaceAll(addresses)
    } catch (error) {
      await this.replaceAll(before).catch((lost: unknown) => log.error(messageOf(lost)))
      throw error
    }
  }

  /** For the end of the process. */
  removeSocketFiles(): void {
    for (const {socketFile} of this.listeners) if (socketFile !== undefined) rmSync(socketFile, {force: true})
  }

  private async replaceAll(addresses: readonly Address[]): Promise<void> {
    for (const {server} of this.listeners) server.close()
    if (this.listeners.length > 0) log.info('binary: stopped')
    this.listeners = []
    for (const address of addresses) this.listeners.push(await this.open(address))
  }

  private async open(address: Address): Promise<Listener> {
    const server = createServer({pauseOnConnect: true, noDelay: true, keepAlive: true}, (socket) => {
      // A reset by the client is no news, and `close` follows it.
      this.accept(socket.on('error', () => undefined))
    })
    await bind(server, address).catch((error: unknown) => {
      throw explain(error, address)
    })
    server.on('error', (error) => log.error(`cannot accept a connection: ${error.message}`))
    const bound = server.address()
    const isTcp = bound !== null && typeof bound === 'object'
    const boundTo = formatAddress(isTcp ? {host: bound.address, port: bound.port} : address)
    log.info(`binary: bound to ${boundTo}`)
    return {address, server, boundTo, socketFile: 'path' in address ? resolve(address.path) : undefined}
  }
}
