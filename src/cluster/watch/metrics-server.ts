import {once} from 'node:events'
import {lstatSync, rmSync} from 'node:fs'
import {createServer, type IncomingMessage, type Server, type ServerResponse} from 'node:http'
import {connect} from 'node:net'
import {CtlError, messageOf, UsageError} from '../../errors/ctl-error.js'
import {errorCode, explainSystemError} from '../../errors/system-error.js'
import {formatAddress, hidePassword, parseUri, type Address} from '../../iproto/uri.js'
import {MAX_SOCKET_PATH_BYTES} from '../../system/socket-path.js'

const METRICS_TYPE = 'text/plain; version=0.0.4; charset=utf-8'

/** The page has no password, so a bare port is this machine's alone. */
export function parseListenAddress(text: string): Address {
  const {address, user} = parseUri(text) ?? {}
  if (!address || user !== undefined) {
    throw new UsageError(`cannot listen on "${hidePassword(text)}"`, [
      'write PORT, HOST:PORT or the path of a socket (./my.sock)',
    ])
  }
  if ('port' in address) return {...address, host: address.host === '*' ? '0.0.0.0' : (address.host ?? '127.0.0.1')}
  if (Buffer.byteLength(address.path) <= MAX_SOCKET_PATH_BYTES) return address
  throw new UsageError(`a socket's path may have at most ${MAX_SOCKET_PATH_BYTES} bytes`, [
    'use a shorter or a relative path',
  ])
}

/** A server that was killed leaves its socket behind. */
async function removeIfStale(path: string): Promise<void> {
  if (!lstatSync(path, {throwIfNoEntry: false})?.isSocket()) return
  const probe = connect(path)
  await once(probe, 'connect').catch((error: unknown) => {
    if (errorCode(error) === 'ECONNREFUSED') rmSync(path)
  })
  probe.destroy()
}

async function listen(server: Server, address: Address): Promise<Address> {
  try {
    if ('path' in address) await removeIfStale(address.path)
    await once(server.listen(address), 'listening')
  } catch (error) {
    const action = `listen on ${formatAddress(address)}`
    if (errorCode(error) !== 'EADDRINUSE') throw explainSystemError(error, action) ?? error
    throw new CtlError(`cannot ${action}: it is in use`, ['choose another address'])
  }
  const bound = server.address()
  return bound && typeof bound === 'object' ? {host: bound.address, port: bound.port} : address
}

function answer({method, url = ''}: IncomingMessage, response: ServerResponse, scrape: () => Promise<string>): void {
  const send = (code: number, text: string, type = 'text/plain; charset=utf-8') =>
    response.writeHead(code, {'content-type': type, allow: 'GET, HEAD'}).end(text)
  if (!/^\/(metrics)?(\?|$)/.test(url)) send(404, 'the metrics are at /metrics\n')
  else if (method !== 'GET' && method !== 'HEAD') send(405, 'use GET\n')
  else {
    scrape().then(
      (text) => send(200, text, METRICS_TYPE),
      (error: unknown) => send(500, `${messageOf(error)}\n`),
    )
  }
}

/** Serves what `scrape` gives over HTTP, until `signal`. */
export async function serveMetrics(
  address: Address,
  scrape: () => Promise<string>,
  {signal, onListening}: {signal: AbortSignal; onListening: (bound: Address) => void},
): Promise<void> {
  const server = createServer((request, response) => answer(request, response, scrape))
  onListening(await listen(server, address))
  if (!signal.aborted) await once(signal, 'abort')
  server.close().closeAllConnections()
}
