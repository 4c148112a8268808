import {Socket} from 'node:net'
import {messageOf} from '../../../errors/ctl-error.js'
import type {Parameter, Result} from './values.js'

/** How long to try to tell a server that nobody waits for its statement any more. */
export const INTERRUPT_TIMEOUT_MS = 10_000
const KEEP_ALIVE_DELAY_MS = 60_000

/** The drivers parse in their listeners, where an exception would otherwise end the process. */
class GuardedSocket extends Socket {
  override emit(event: string, ...args: unknown[]): boolean {
    try {
      return super.emit(event, ...args)
    } catch (error) {
      this.destroy(new Error(messageOf(error)))
      return true
    }
  }
}

export function newSocket(): Socket {
  return new GuardedSocket().on('error', () => undefined).setKeepAlive(true, KEEP_ALIVE_DELAY_MS)
}

/** Node reports a host none of whose addresses answers by an error with no message. */
function reasonOf(error: unknown): string {
  return error instanceof AggregateError ? error.errors.map(messageOf).join('; ') : messageOf(error)
}

/** One session with a database server. It does one thing at a time, and once ended it never opens again. */
export abstract class Link {
  /** Why the link has ended. */
  endReason: string | undefined
  protected socket = newSocket()
  private rejectPending: ((error: Error) => void) | undefined

  constructor(readonly connectTimeoutSeconds?: number) {}

  abstract open(): Promise<void>
  /** Without parameters, `sql` may hold several statements. */
  abstract execute(sql: Buffer, parameters: Parameter[]): Promise<Result[]>
  abstract quote(text: Buffer): Buffer
  abstract quoteName(name: Buffer): Buffer
  abstract get isInTransaction(): boolean
  /** Sends the protocol's farewell, without which a server logs a complaint. */
  protected abstract sayGoodbye(): void
  /** Stops the running statement from another connection: a busy server does not notice that this one has closed. */
  protected abstract interrupt(): void

  /** Settles as `work` does, or fails as soon as the link ends. */
  run<T>(work: () => Promise<T>): Promise<T> {
    return new Promise<T>((resolve, reject) => {
      if (this.endReason !== undefined) throw new Error(this.endReason)
      this.rejectPending = reject
      work().then(resolve, (error: unknown) => reject(new Error(reasonOf(error))))
    }).finally(() => (this.rejectPending = undefined))
  }

  /** Closes the socket at once. The server rolls back what is not committed. */
  close(reason: unknown = 'the connection is closed'): void {
    if (this.endReason !== undefined) return
    if (this.rejectPending) this.interrupt()
    else if (this.socket.readyState === 'open') this.sayGoodbye()
    this.lose(reason)
  }

  protected lose(reason: unknown): void {
    this.endReason ??= reasonOf(reason)
    this.socket.destroy()
    this.rejectPending?.(new Error(this.endReason))
  }
}
