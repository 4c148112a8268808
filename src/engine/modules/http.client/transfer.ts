import {writeSync} from 'node:fs'
import {isNamed, Reply, type Header, type Message} from './connection.js'
import {decodeContent, KNOWN_ENCODINGS} from './content-encoding.js'
import type {Route} from './dial.js'
import {fail, Failure} from './failure.js'
import type {Options} from './options.js'
import type {Pool} from './pool.js'
import {findProxy} from './proxy.js'
import {basicAuthorization, isWeb, parseUrl, pathOf, userAndPassword} from './url.js'

const STDERR = 2
const MAX_REDIRECTS = 50

export interface Request {
  method: string
  url: string
  headers: Header[]
  body: Buffer | undefined
  options: Options
}

/** What libcurl and Tarantool send unless the caller has a header of that name. */
function defaultHeaders({method, body, options}: Request, {url, proxy}: Route): Header[] {
  const {keepalive_idle = 0, keepalive_interval = 0, accept_encoding} = options
  const keepsAlive = keepalive_idle > 0 && keepalive_interval > 0
  const credentials = userAndPassword(url)
  const headers: Header[] = [
    ['Host', url.host],
    ['Accept', '*/*'],
    ['Connection', keepsAlive ? 'Keep-Alive' : 'close'],
  ]
  if (keepsAlive) headers.push(['Keep-Alive', `timeout=${keepalive_idle}`])
  if (credentials) headers.push(['Authorization', basicAuthorization(credentials)])
  if (accept_encoding !== undefined) headers.push(['Accept-Encoding', accept_encoding || KNOWN_ENCODINGS])
  if (body && (body.length > 0 || method !== 'PATCH')) {
    headers.push(['Content-Type', 'application/x-www-form-urlencoded'])
  }
  return url.protocol === 'http:' ? [...headers, ...(proxy?.headers ?? [])] : headers
}

function messageOf(request: Request, route: Route): Message {
  const {method, headers, body} = request
  const {url, proxy} = route
  const isGiven = ([name]: Header) => headers.some((header) => isNamed(header, name.toLowerCase()))
  // An empty value takes a header away. The body goes out at once, and its length is measured.
  const own = headers.filter((header) => header[1] !== '' && !isNamed(header, 'expect', 'content-length'))
  return {
    method,
    path: (proxy && url.protocol === 'http:' ? url.origin : '') + pathOf(request.url, url),
    headers: [...defaultHeaders(request, route).filter((header) => !isGiven(header)), ...own],
    body,
  }
}

/** As in Tarantool, the method stays. Secrets do not follow to another origin. */
function redirected(request: Request, from: URL, status: number, location: string): Request {
  const to = URL.canParse(location, from.href) ? new URL(location, from) : fail('badUrl')
  const isSecret = (header: Header) => to.origin !== from.origin && isNamed(header, 'authorization', 'cookie', 'host')
  const body = status >= 301 && status <= 303 ? undefined : request.body
  return {...request, url: to.href, body, headers: request.headers.filter((header) => !isSecret(header))}
}

function describe({method, path, headers}: Message, {status, headers: received = []}: Reply): string {
  const sent = [`${method} ${path}`, ...headers.map((header) => header.join(': '))].map((line) => `> ${line}\n`)
  const heard = received.map((text, index) => (index % 2 === 0 ? `< ${text.toString()}: ` : `${text.toString()}\n`))
  return [...sent, `< ${status}\n`, ...heard].join('')
}

/** One call from Lua, with its redirects. */
export class Transfer {
  reply = new Reply()
  /** After a redirect, Tarantool 2.6 gives the last status and body with the headers of this one. */
  firstReply: Reply | undefined
  private readonly controller = new AbortController()

  constructor(
    private readonly pool: Pool,
    private readonly request: Request,
  ) {}

  abort(): void {
    this.controller.abort()
  }

  /** Rejects with a Failure, unless the request itself is at fault. */
  async run(): Promise<void> {
    const watch = this.watchSpeed()
    try {
      await this.follow()
    } catch (error) {
      throw this.controller.signal.aborted ? new Failure('timeout') : error
    } finally {
      clearInterval(watch)
    }
    const encodings = this.reply.header('content-encoding')
    if (this.request.options.accept_encoding === undefined || !encodings || this.reply.body.length === 0) return
    this.reply.body = [await decodeContent(Buffer.concat(this.reply.body.splice(0)), encodings)]
  }

  private async follow(): Promise<void> {
    const {options} = this.request
    for (let [request, count] = [this.request, 0]; count <= MAX_REDIRECTS; count++) {
      const url = parseUrl(request.url)
      if (!isWeb(url)) fail('badProtocol')
      const route = {url, proxy: findProxy(url, options), options}
      const [message, reply] = [messageOf(request, route), (this.reply = new Reply())]
      this.firstReply ??= reply
      await this.pool.send(route, message, reply, this.controller.signal)
      if (options.verbose) writeSync(STDERR, describe(message, reply))
      const location = reply.status >= 300 && reply.status < 400 && reply.header('location')
      if (!location || options.follow_location === false) return
      request = redirected(request, url, reply.status, location)
    }
    fail('endlessRedirects')
  }

  private watchSpeed(): NodeJS.Timeout | undefined {
    const {low_speed_limit = 0, low_speed_time = 0} = this.request.options
    if (low_speed_limit <= 0 || low_speed_time <= 0) return undefined
    let [movedBytes, slowSeconds] = [0, 0]
    return setInterval(() => {
      const before = movedBytes
      movedBytes = this.reply.body.reduce((sum, bytes) => sum + bytes.length, 0)
      slowSeconds = Math.abs(movedBytes - before) < low_speed_limit ? slowSeconds + 1 : 0
      if (slowSeconds >= low_speed_time) this.abort()
    }, 1000)
  }
}
