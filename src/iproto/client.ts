import {CtlError, messageOf, UnreachableError} from '../errors/ctl-error.js'
import {Cursor} from '../msgpack/cursor.js'
import {Writer} from '../msgpack/writer.js'
import {makeScramble} from './chap-sha1.js'
import {ERROR_FLAG, Key, PUSH_TYPE, RequestType} from './constants.js'
import {connectionLost, DEFAULT_CONNECT_TIMEOUT_MS, dial, type Dialled} from './dial.js'
import {beginFrame, endFrame, findKey, FrameReader, writeRequest} from './frames.js'
import type {Greeting} from './greeting.js'
import {formatAddress, type Uri} from './uri.js'

const EMPTY_ARRAY = Buffer.from([0x90])

export interface Frame {
  type: number
  /** The header map and the body map, as a log row has them. */
  bytes: Buffer
  /** Empty if the frame has no body. */
  body: Buffer
}

/** An error reply. `code` is Tarantool's error number. */
export class ServerError extends CtlError {
  override name = 'ServerError'

  constructor(
    message: string,
    readonly code: number,
  ) {
    super(message, ["read the server's log for more"])
  }
}

interface Exchange {
  /** Returns true after the last frame that it wants. */
  onFrame(frame: Frame): boolean
  resolve(frame: Frame): void
  reject(error: unknown): void
}

/** The array of results in a reply or a push, still encoded. */
export function dataOf(frame: Frame): Buffer {
  return findKey(frame.body, Key.data) ?? EMPTY_ARRAY
}

/**
 * A pipelining IPROTO client: requests made in one turn of the event loop leave in one write. Its promises reject with
 * ServerError for an error reply, and with ConnectionError once the connection is gone.
 */
export class Client {
  readonly greeting: Greeting
  private readonly exchanges = new Map<number, Exchange>()
  private readonly frames = new FrameReader()
  private readonly out = new Writer(16 * 1024)
  private lastSync = 0
  private paused = false
  private failure: Error | undefined

  /** Connects, and signs in if the URI names a user. */
  static async connect(uri: Uri, timeoutMs = DEFAULT_CONNECT_TIMEOUT_MS): Promise<Client> {
    return Client.over(await dial(uri.address, timeoutMs), uri, timeoutMs)
  }

  /** Takes over a dialled socket, and closes it on failure. */
  static async over(dialled: Dialled, {user, password}: Uri, timeoutMs = DEFAULT_CONNECT_TIMEOUT_MS): Promise<Client> {
    const client = new Client(dialled)
    const where = formatAddress(dialled.address)
    const timer = setTimeout(() => client.abort(`no answer in ${timeoutMs / 1000} s`), timeoutMs)
    try {
      if (dialled.greeting.protocol !== 'binary') {
        throw new UnreachableError(`${where} is a text console`, ['use the address that `box.cfg.listen` has'])
      }
      if (user !== undefined) await client.authenticate(user, password ?? '')
      return client
    } catch (error) {
      client.close()
      if (!(error instanceof ServerError)) throw error
      throw new UnreachableError(`cannot sign in to ${where}: ${error.message}`, [
        'check the user name and the password (CTL_PASSWORD, or --password-file)',
      ])
    } finally {
      clearTimeout(timer)
    }
  }

  private constructor(private readonly link: Dialled) {
    this.greeting = link.greeting
    link.socket
      .on('data', (chunk: Buffer) => {
        this.frames.push(chunk)
        this.deliver()
      })
      .on('error', (error) => this.abort(error.message))
      .on('close', () => {
        // Frames that arrived before the end are still owed to a paused reader.
        if (!this.paused) this.abort()
      })
      .resume()
  }

  /** Sends a request whose body is an encoded map, and resolves with its final reply. */
  request(type: number, body?: Uint8Array, onPush?: (push: Frame) => void): Promise<Frame> {
    return this.stream(type, body, (frame) => {
      if (frame.type === PUSH_TYPE) onPush?.(frame)
      return frame.type !== PUSH_TYPE
    })
  }

  /** Sends a request that many frames answer, as in replication. Resolves when `onFrame` returns true. */
  stream(type: number, body: Uint8Array | undefined, onFrame: (frame: Frame) => boolean): Promise<Frame> {
    return new Promise((resolve, reject) => {
      if (this.failure) throw this.failure
      this.exchanges.set(++this.lastSync, {onFrame, resolve, reject})
      writeRequest(this.output(), type, this.lastSync, body)
    })
  }

  /** Runs Lua. The arguments and the results are encoded arrays. */
  async eval(
    lua: string | Uint8Array,
    args: Uint8Array = EMPTY_ARRAY,
    onPush?: (push: Frame) => void,
  ): Promise<Buffer> {
    const body = new Writer().mapLength(2).integer(Key.expression).string(lua).integer(Key.tuple).raw(args)
    return dataOf(await this.request(RequestType.eval, body.view(), onPush))
  }

  async call(name: string, args: Uint8Array = EMPTY_ARRAY): Promise<Buffer> {
    const body = new Writer().mapLength(2).integer(Key.functionName).string(name).integer(Key.tuple).raw(args)
    return dataOf(await this.request(RequestType.call, body.view()))
  }

  /** Sends a header and a body that get no reply, such as a replica's acknowledgement. */
  send(headerAndBody: Uint8Array): void {
    const out = this.output()
    const mark = beginFrame(out)
    endFrame(out.raw(headerAndBody), mark)
  }

  /** Stops handing out frames, from the next one on. */
  pause(): void {
    this.paused = true
    this.link.socket.pause()
  }

  resume(): void {
    if (!this.paused) return
    this.paused = false
    this.link.socket.resume()
    queueMicrotask(() => this.deliver())
  }

  /** Drops the connection; whatever still waits rejects with a ConnectionError that gives `reason`. */
  abort(reason?: string): void {
    this.failure ??= connectionLost(this.link.address, reason)
    this.link.socket.destroy()
    for (const exchange of this.exchanges.values()) exchange.reject(this.failure)
    this.exchanges.clear()
  }

  close(): void {
    this.abort('it was closed on this side')
  }

  private async authenticate(user: string, password: string): Promise<void> {
    const body = new Writer().mapLength(2).integer(Key.userName).string(user).integer(Key.tuple)
    if (user === 'guest' && password === '') body.arrayLength(0)
    else body.arrayLength(2).string('chap-sha1').string(makeScramble(password, this.greeting.salt))
    await this.request(RequestType.auth, body.view())
  }

  private output(): Writer {
    if (this.out.pos === 0) process.nextTick(() => this.link.socket.write(this.out.take()))
    return this.out
  }

  private deliver(): void {
    const {frames} = this
    try {
      while (!this.paused && !this.failure && frames.next()) this.route(frames.bytes.subarray(frames.start, frames.end))
    } catch (error) {
      this.abort(`the server sent a malformed packet (${messageOf(error)})`)
    }
    if (!this.paused && this.link.socket.destroyed) this.abort()
  }

  private route(bytes: Buffer): void {
    const cursor = new Cursor(bytes)
    let type = 0
    let sync = 0
    for (let left = cursor.readMapLength(); left > 0; left--) {
      const key = cursor.readUint()
      if (key === Key.type) type = cursor.readUint()
      else if (key === Key.sync) sync = cursor.readUint()
      else cursor.skip()
    }
    const frame = {type, bytes, body: bytes.subarray(cursor.pos)}
    // Some replication frames carry no sync; a stream is then the only exchange.
    if (sync === 0) sync = this.lastSync
    const exchange = this.exchanges.get(sync)
    if (!exchange) return
    try {
      if (type & ERROR_FLAG) throw errorOf(frame)
      if (!exchange.onFrame(frame)) return
      exchange.resolve(frame)
    } catch (error) {
      exchange.reject(error)
    }
    this.exchanges.delete(sync)
  }
}

function errorOf({type, body}: Frame): ServerError {
  const code = type & ~ERROR_FLAG
  const message = findKey(body, Key.errorMessage)
  return new ServerError(message ? new Cursor(message).readString() : `error ${code}`, code)
}
