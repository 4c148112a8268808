import type {Socket} from 'node:net'
import {setImmediate} from 'node:timers/promises'
import type {Writer} from '../../msgpack/writer.js'
import type {Session} from '../common/session.js'
import {startTimer, stopTimer} from '../runtime/timers.js'
import {boxError} from '../storage/index.js'
import type {Outbox} from './outbox.js'

/** A connection while it serves a replica, which gets a stream of frames for one request. */
export class PeerChannel {
  /** Receives the frames that the replica sends meanwhile. */
  onFrame: ((frame: Buffer) => void) | undefined
  /** A replica that takes nothing for this long is dropped: it holds a read view, or logs. */
  maxStallSeconds = Infinity

  /** @param flush Hands what is in `out` to the socket. */
  constructor(
    readonly session: Session,
    private readonly socket: Socket,
    private readonly outbox: Outbox,
    readonly flush: () => void,
  ) {}

  /** Another writer after each flush. */
  get out(): Writer {
    return this.outbox.ready
  }

  get isOpen(): boolean {
    return this.socket.writable
  }

  get isDrained(): boolean {
    return this.outbox.backlogBytes === 0
  }

  /** Flushes, and waits until the replica can take more and other work has had its turn. Throws if it has gone. */
  async drain(): Promise<void> {
    const {socket} = this
    this.flush()
    if (socket.writableNeedDrain) {
      await new Promise<void>((resolve) => {
        const timer = startTimer(this.maxStallSeconds, () => this.drop())
        const finish = () => {
          stopTimer(timer)
          socket.off('drain', finish).off('close', finish)
          resolve()
        }
        socket.on('drain', finish).on('close', finish)
      })
    }
    await setImmediate()
    if (!this.isOpen) throw boxError('SYSTEM', 'the replica closed the connection, or stopped reading')
  }

  onClose(listener: () => void): void {
    this.socket.once('close', listener)
  }

  drop(): void {
    this.socket.destroy()
  }
}
