import {once} from 'node:events'
import {connect, isIP, type Socket} from 'node:net'
import {networkInterfaces} from 'node:os'
import {libcFunction} from '../../../system/libc.js'
import {Connection} from './connection.js'
import {fail} from './failure.js'
import type {Options} from './options.js'
import type {Proxy} from './proxy.js'
import {secure} from './tls.js'
import {hostOf, portOf} from './url.js'

const [IPPROTO_TCP, TCP_KEEPINTVL] = [6, 5]
const setsockopt = libcFunction('int setsockopt(int, int, int, const void *, unsigned int)')

export interface Route {
  url: URL
  proxy: Proxy | undefined
  options: Options
}

/** Requests may share a connection only if this is the same: one that skipped a check must not serve one that asks for it. */
export function routeKey({url, proxy, options}: Route): string {
  const {unix_socket, ca_file, ca_path, ssl_cert, ssl_key, verify_host, verify_peer} = options
  const tls = [ca_file, ca_path, ssl_cert, ssl_key, verify_host, verify_peer]
  return JSON.stringify([url.origin, proxy, unix_socket, options.interface, tls])
}

function localAddressOf(text: string): string {
  const name = text.replace(/^(if|host)!/, '')
  return isIP(name) ? name : (networkInterfaces()[name]?.[0]?.address ?? fail('badInterface'))
}

function openSocket({url, proxy, options}: Route): Socket {
  if (options.unix_socket !== undefined) return connect({path: options.unix_socket})
  const localAddress = options.interface === undefined ? undefined : localAddressOf(options.interface)
  const {host, port} = proxy ?? {host: hostOf(url), port: portOf(url)}
  return connect({host, port, localAddress, family: isIP(localAddress ?? ''), noDelay: true})
}

function keepProbing(socket: Socket, {keepalive_idle = 0, keepalive_interval = 0}: Options): void {
  if (keepalive_idle <= 0 || keepalive_interval <= 0) return
  socket.setKeepAlive(true, keepalive_idle * 1000)
  // Node has no call for the interval.
  const {fd} = (socket as Socket & {_handle: {fd: number}})._handle
  setsockopt(fd, IPPROTO_TCP, TCP_KEEPINTVL, Int32Array.of(keepalive_interval), 4)
}

/** Connects, through the proxy if there is one. A failure or an abort leaves nothing open. */
export async function dial(route: Route, signal: AbortSignal): Promise<Connection> {
  const {url, proxy, options} = route
  const plain = openSocket(route).on('error', () => undefined)
  let socket = plain
  try {
    await once(plain, 'connect', {signal}).catch((error: unknown) => {
      const {syscall} = error as NodeJS.ErrnoException
      if (syscall === 'getaddrinfo') fail(proxy ? 'noProxy' : 'noHost')
      fail(syscall === 'bind' ? 'badInterface' : 'noConnection')
    })
    keepProbing(plain, options)
    // The request's certificates and switches are for its own server.
    if (proxy?.isSecure) socket = await secure(socket, proxy.host, {}, signal)
    if (url.protocol === 'https:') {
      if (proxy) await (await Connection.over(socket)).tunnel(`${url.hostname}:${portOf(url)}`, proxy.headers, signal)
      socket = await secure(socket, hostOf(url), options, signal)
    }
    return await Connection.over(socket)
  } catch (error) {
    socket.destroy()
    plain.destroy()
    throw error
  }
}
