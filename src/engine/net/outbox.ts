import type {Socket} from 'node:net'
import {Writer} from '../../msgpack/writer.js'
import type {BoxError} from '../storage/index.js'
import {replySize, replySync, writeErrorReply} from './replies.js'

const INITIAL_BYTES = 1024
/** A buffer that one large reply has grown is not kept. */
const MAX_KEPT_BYTES = 512 * 1024

/**
 * The replies of one connection on their way to its socket. The reply to a change is encoded when the change is made,
 * and held until its commit. Commits end in order, so the held bytes are all the record that is needed.
 */
export class Outbox {
  /** Replies that may be sent. */
  ready = new Writer(INITIAL_BYTES)
  held = new Writer(INITIAL_BYTES)
  /** The held replies before this offset are committed. */
  private releasedBytes = 0

  constructor(private readonly socket: Socket) {}

  /** What the client has not taken yet. */
  get backlogBytes(): number {
    return this.ready.pos + this.socket.writableLength
  }

  releaseOldest(): void {
    this.releasedBytes += replySize(this.held.bytes, this.releasedBytes)
  }

  /** For a change that has no commit to wait for. */
  releaseNewest(sizeBytes: number): void {
    const {held} = this
    this.ready.raw(held.bytes, held.pos - sizeBytes, held.pos)
    this.dropNewest(sizeBytes)
  }

  dropNewest(sizeBytes: number): void {
    this.held.pos -= sizeBytes
  }

  /** Sends an error in place of the oldest held reply. */
  failOldest(error: BoxError, schemaVersion: number): void {
    this.moveReleased()
    writeErrorReply(this.ready, error, replySync(this.held.bytes, 0), schemaVersion)
    this.releaseOldest()
    this.dropReleased()
  }

  /** Hands all that may be sent to the socket in one write, and returns its size. */
  flush(): number {
    this.moveReleased()
    const {ready, socket} = this
    const sizeBytes = socket.writable ? ready.pos : 0
    if (sizeBytes > 0) socket.write(ready.view())
    // The socket keeps the buffer of a write that it could not finish at once.
    if (socket.writableLength > 0 || ready.bytes.length > MAX_KEPT_BYTES) this.ready = new Writer(INITIAL_BYTES)
    else ready.reset()
    return sizeBytes
  }

  private moveReleased(): void {
    if (this.releasedBytes === 0) return
    this.ready.raw(this.held.bytes, 0, this.releasedBytes)
    this.dropReleased()
  }

  private dropReleased(): void {
    const {held, releasedBytes} = this
    if (held.pos > releasedBytes) held.bytes.copyWithin(0, releasedBytes, held.pos)
    else if (held.bytes.length > MAX_KEPT_BYTES) this.held = new Writer(INITIAL_BYTES)
    held.pos -= releasedBytes
    this.releasedBytes = 0
  }
}
