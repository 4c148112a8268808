import type {Connection, Message, Reply} from './connection.js'
import {dial, routeKey, type Route} from './dial.js'
import {Failure} from './failure.js'

/** With no limit given, libcurl keeps this many connections for each request at work. */
const IDLE_PER_REQUEST = 4

/** The connections of one client. A limit of 0 or less is none. */
export class Pool {
  /** How many times a socket has been taken into use. */
  socketsAdded = 0
  /** Oldest first, with the key of each one's route. */
  private readonly idle = new Map<Connection, string>()
  private readonly busy = new Set<AbortSignal>()
  private readonly waiting = new Set<() => void>()

  constructor(
    private readonly maxIdle: number,
    private readonly maxTotal: number,
  ) {}

  get socketsInUse(): number {
    return [...this.busy].filter(({aborted}) => !aborted).length
  }

  /** Sends one message, on a kept connection if there is one. `signal` stands for the request, and is its alone. */
  async send(route: Route, message: Message, reply: Reply, signal: AbortSignal): Promise<void> {
    await this.takeTurn(signal)
    const key = routeKey(route)
    try {
      const kept = this.takeIdle(key)
      try {
        if (kept) {
          await this.use(kept, key, message, reply, signal)
          return
        }
      } catch (error) {
        // A server may close an idle connection just as a request sets out on it.
        if (!(error instanceof Failure) || kept?.hasHeard || signal.aborted) throw error
      }
      if (this.maxTotal > 0) this.closeIdle(this.maxTotal - this.busy.size)
      await this.use(await dial(route, signal), key, message, reply, signal)
    } finally {
      this.busy.delete(signal)
      this.waiting.values().next().value?.()
    }
  }

  closeIdle(keptCount = 0): void {
    for (const connection of this.idle.keys()) {
      if (this.idle.size <= keptCount && !connection.socket.destroyed) continue
      this.idle.delete(connection)
      connection.close()
    }
  }

  private takeTurn(signal: AbortSignal): Promise<void> {
    signal.throwIfAborted()
    return new Promise((resolve, reject) => {
      const leave = () => {
        this.waiting.delete(begin)
        reject(new Failure('timeout'))
      }
      const begin = () => {
        this.waiting.delete(begin)
        signal.removeEventListener('abort', leave)
        this.busy.add(signal)
        this.socketsAdded++
        resolve()
      }
      if (this.maxTotal <= 0 || this.busy.size < this.maxTotal) return begin()
      this.waiting.add(begin)
      signal.addEventListener('abort', leave)
    })
  }

  private takeIdle(key: string): Connection | undefined {
    const [found] = [...this.idle].findLast(([{socket}, kept]) => kept === key && !socket.destroyed) ?? []
    if (found) this.idle.delete(found)
    return found
  }

  private async use(connection: Connection, key: string, ...exchange: Parameters<Connection['exchange']>) {
    try {
      await connection.exchange(...exchange)
    } catch (error) {
      connection.close()
      throw error
    }
    this.idle.set(connection, key)
    // Those that their servers have closed go first, so that they do not count.
    this.closeIdle(Infinity)
    this.closeIdle(this.maxIdle > 0 ? this.maxIdle : this.busy.size * IDLE_PER_REQUEST)
  }
}
