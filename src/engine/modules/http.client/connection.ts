import {subscribe} from 'node:diagnostics_channel'
import type {Socket} from 'node:net'
import {Readable} from 'node:stream'
import type {Client, Dispatcher} from 'undici'
import {fail, Failure} from './failure.js'

/** libcurl's limits. */
const MAX_IDLE_MS = 118_000
const MAX_HEADER_BYTES = 300 * 1024
const STATUS_LINE_START = 'HTTP/1.1 100'.length

export type Header = [name: string, value: string]

export interface Message {
  method: string
  path: string
  /** A character a byte. */
  headers: Header[]
  body: Buffer | undefined
}

/** It is filled as it arrives, since Tarantool also gives what it has of a response that fails. */
export class Reply {
  status = 0
  version: number[] = []
  /** Names and values in turn. */
  headers: Buffer[] | undefined
  body: Buffer[] = []

  header(name: string): string | undefined {
    const at = this.headers?.findIndex((text, index) => index % 2 === 0 && text.toString().toLowerCase() === name) ?? -1
    return at < 0 ? undefined : this.headers?.[at + 1]?.toString()
  }
}

export const isNamed = ([name]: Header, ...names: string[]) => names.includes(name.toLowerCase())

/** undici refuses a Keep-Alive header, which Tarantool sends, so it is added once the request has been checked. */
let lateHeaders: Header[] = []
subscribe('undici:request:create', (event) => {
  ;(event as {request: {headers: string[]}}).request.headers.push(...lateHeaders.flat())
})

function explain(error: NodeJS.ErrnoException, reply: Reply, hasHeard: boolean): Error {
  if (error.code === 'UND_ERR_INVALID_ARG') return error
  if (error.name === 'HTTPParserError' && !reply.headers) return new Failure('badReply')
  if (error.code === 'UND_ERR_SOCKET' && !hasHeard) return new Failure('silence')
  return new Failure(reply.headers && error.code !== 'ECONNRESET' ? 'cutShort' : 'lost')
}

/** One socket that speaks HTTP/1.1, a request at a time. */
export class Connection {
  /** Whether the server has sent anything since the last request began. */
  hasHeard = false

  private constructor(
    readonly socket: Socket,
    private readonly client: Client,
  ) {}

  static async over(socket: Socket): Promise<Connection> {
    const {Client} = await import('undici')
    // The origin is not used: the socket is given, and every request names its host.
    const client = new Client('http://localhost', {
      connect: (_, done) =>
        queueMicrotask(() => (socket.destroyed ? done(new Failure('lost'), null) : done(null, socket))),
      headersTimeout: 0,
      bodyTimeout: 0,
      keepAliveTimeout: MAX_IDLE_MS,
      keepAliveTimeoutThreshold: 0,
      maxHeaderSize: MAX_HEADER_BYTES,
    })
    return new Connection(socket, client)
  }

  close(): void {
    void this.client.destroy()
    this.socket.destroy()
  }

  /** Asks a proxy to join the socket to `authority`. This object is of no use afterwards. */
  async tunnel(authority: string, headers: Header[], signal: AbortSignal): Promise<void> {
    const request = {path: authority, headers: [['Host', authority], ...headers].flat(), signal}
    const {statusCode} = await this.client.connect(request).catch(() => fail('lost'))
    if (statusCode < 200 || statusCode > 299) fail('lost')
  }

  async exchange(message: Message, reply: Reply, signal: AbortSignal): Promise<void> {
    signal.throwIfAborted()
    this.hasHeard = false
    let start = ''
    // undici tells nobody the version, and takes "100 Continue" for a fault, though it passes over a 102.
    const overhear = (bytes: Buffer) => {
      this.hasHeard = true
      const missing = STATUS_LINE_START - start.length
      if (missing === 0) return
      start += bytes.toString('latin1', 0, missing)
      reply.version = [Number(start[5]), Number(start[7])]
      if (start.endsWith(' 100')) bytes.write('2', missing - 1)
    }
    const abort = () => this.close()
    signal.addEventListener('abort', abort)
    try {
      await this.dispatch(message, reply, () => this.socket.off('data', overhear).on('data', overhear))
    } catch (error) {
      throw explain(error as Error, reply, this.hasHeard)
    } finally {
      this.socket.off('data', overhear)
      signal.removeEventListener('abort', abort)
    }
  }

  private dispatch({method, path, headers, body}: Message, reply: Reply, onConnect: () => void): Promise<unknown> {
    const isChunked = headers.some((header) => isNamed(header, 'transfer-encoding'))
    const request = {
      method: method as Dispatcher.HttpMethod,
      path,
      headers: headers.filter((header) => !isNamed(header, 'keep-alive', 'transfer-encoding')).flat(),
      body: isChunked && body ? Readable.from([body]) : body,
    }
    const onHeaders = (status: number, received: unknown) => {
      if (status >= 200) Object.assign(reply, {status, headers: received})
      return true
    }
    return new Promise((onComplete, onError) => {
      lateHeaders = headers.filter((header) => isNamed(header, 'keep-alive'))
      this.client.dispatch(request, {
        onConnect,
        onError,
        onComplete,
        onHeaders,
        onData: (bytes) => reply.body.push(bytes) > 0,
        onUpgrade: (status, received, socket) => {
          onHeaders(status, received)
          onComplete(socket.destroy())
        },
      })
      lateHeaders = []
    })
  }
}
