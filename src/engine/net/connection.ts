import type {Socket} from 'node:net'
import {messageOf} from '../../errors/ctl-error.js'
import {FrameReader} from '../../iproto/frames.js'
import {formatBinaryGreeting} from '../../iproto/greeting.js'
import type {Integer} from '../../msgpack/types.js'
import {PROTOCOL_VERSION} from '../../replication/messages.js'
import {Session} from '../common/session.js'
import {log} from '../log/logger.js'
import {restrainHeap} from '../runtime/heap-growth.js'
import {BoxError, boxError, UserId, WARM_UP_LOOKUPS} from '../storage/index.js'
import {lookAhead} from './look-ahead.js'
import {Outbox} from './outbox.js'
import {PeerChannel} from './peer-channel.js'
import {Responder} from './responder.js'
import type {Service} from './service.js'
import {descriptorOf, peerOf} from './socket-names.js'

const MAX_REQUEST_BYTES = 512 * 2 ** 20
/** A client with this much to read is not served until it has read it. */
const MAX_BACKLOG_BYTES = 2 ** 20
/** Pushes cannot be held back that way, so a client with this much to read is dropped at the next one. */
const MAX_PUSH_BACKLOG_BYTES = 256 * 2 ** 20

/** A long pipeline is answered in slices, so that the client works on one while the server works on the next. */
const SLICE_REQUESTS = 192
const SLICE_BYTES = 128 * 1024
const REQUESTS_PER_HEAP_CHECK = 2048

/** After a slice there is more to serve, or input is wanted, or something must happen first that will sender again. */
type Outcome = 'more' | 'starved' | 'blocked'

/** One client: its session's life, and the flow of bytes in both directions. */
export class Connection {
  static readonly open = new Set<Connection>()

  private readonly frames = new FrameReader(MAX_REQUEST_BYTES)
  private readonly outbox: Outbox
  private readonly session: Session
  private readonly responder: Responder
  /** `leaving` lasts while the disconnect triggers run. */
  private state: 'connecting' | 'open' | 'leaving' | 'closed' = 'connecting'
  /** Set while a replica is being served. */
  private channel: PeerChannel | undefined
  private isPumpDue = false
  private isReading = false

  /** The socket must be paused. */
  constructor(
    private readonly socket: Socket,
    private readonly service: Service,
  ) {
    const link = {fd: descriptorOf(socket), peer: peerOf(socket), push: this.push}
    this.outbox = new Outbox(socket)
    this.session = new Session('binary', UserId.guest, link)
    this.responder = new Responder(service, this.session, this.outbox, {
      onLateReply: this.schedulePump,
      onReplica: this.serveReplica,
    })
    service.statistics.connections++
    Connection.open.add(this)
    socket.on('data', this.receive).on('drain', this.sender).on('close', this.leave)
    service.gateway.onConnect(this.session, (refusal) => this.greet(refusal instanceof BoxError ? refusal : undefined))
  }

  get bufferBytes(): number {
    const {frames, outbox} = this
    return frames.bufferedBytes + outbox.ready.bytes.length + outbox.held.bytes.length + this.socket.writableLength
  }

  private greet(refusal: BoxError | undefined): void {
    this.outbox.ready.raw(formatBinaryGreeting(PROTOCOL_VERSION, this.service.store.instanceUuid, this.responder.salt))
    this.state = 'open'
    if (refusal) this.hangUp(refusal)
    else if (this.socket.destroyed) this.leave()
    else this.sender()
  }

  private readonly receive = (chunk: Buffer): void => {
    this.service.statistics.receivedBytes += chunk.length
    this.frames.push(chunk)
    this.sender()
  }

  /** Serves what has arrived, as far as the limits allow, and sends what is ready. */
  private readonly sender = (): void => {
    this.isPumpDue = true
    let outcome: Outcome
    do {
      outcome = this.state === 'open' ? this.serveSlice() : 'blocked'
      if (outcome === 'more') this.service.store.wal?.flushEarly()
      this.flush()
    } while (outcome === 'more')
    this.isPumpDue = false
    const wantsMore = outcome === 'starved'
    if (wantsMore !== this.isReading) this.socket[wantsMore ? 'resume' : 'pause']()
    this.isReading = wantsMore
    if (this.state === 'closed' && this.responder.inFlight === 0) this.session.close()
  }

  /** Replies that become ready together, as those of one commit do, leave in one write. */
  private readonly schedulePump = (): void => {
    if (this.isPumpDue) return
    this.isPumpDue = true
    process.nextTick(this.sender)
  }

  private serveSlice(): Outcome {
    const {frames, responder, outbox} = this
    const {work, statistics} = this.service
    // A replica's acknowledgements are read however much it has yet to take.
    if (!this.channel && this.socket.writableLength >= MAX_BACKLOG_BYTES) return 'blocked'
    for (let count = 0; frames.bufferedBytes > 0; count++) {
      if (count === SLICE_REQUESTS || (count > 0 && outbox.ready.pos >= SLICE_BYTES)) return 'more'
      if (responder.isSigningIn) return 'blocked'
      if (work.isReached && !this.channel) {
        work.wait(this.sender)
        return 'blocked'
      }
      try {
        if (!frames.next()) break
      } catch (error) {
        // With a bad length there is no telling where the next request starts.
        this.hangUp(boxError('INVALID_MSGPACK', messageOf(error)))
        return 'blocked'
      }
      if (this.channel) this.channel.onFrame?.(frames.bytes.subarray(frames.start, frames.end))
      else {
        if (count % WARM_UP_LOOKUPS === 0 && frames.bufferedBytes > 0) {
          lookAhead(this.service.db, frames.bytes, frames.end)
        }
        if (++statistics.requests % REQUESTS_PER_HEAP_CHECK === 0) restrainHeap()
        responder.serve(frames.bytes, frames.start, frames.end)
      }
    }
    frames.forgetRead()
    return 'starved'
  }

  private readonly flush = (): void => {
    this.service.statistics.sentBytes += this.outbox.flush()
  }

  private readonly serveReplica = (type: number, sync: number, body: Buffer): void => {
    const channel = (this.channel = new PeerChannel(this.session, this.socket, this.outbox, this.flush))
    this.service.master.serve(type, body, {channel, sync}).then(
      () => (this.channel = undefined),
      (error: unknown) => this.hangUp(error, sync),
    )
  }

  private readonly push = (value: Buffer, sync: Integer): void => {
    if (this.outbox.backlogBytes > MAX_PUSH_BACKLOG_BYTES) {
      log.warn(`closing the connection of session ${this.session.id}, which does not read its pushed messages`)
      this.socket.destroy()
    }
    if (!this.socket.writable) throw boxError('SESSION_CLOSED')
    this.responder.push(value, sync)
  }

  private hangUp(reason: unknown, sync = 0): void {
    log.error(`closing the connection of ${this.session.link?.peer ?? 'a client'}: ${messageOf(reason)}`)
    this.responder.replyError(reason, sync)
    this.flush()
    this.socket.destroySoon()
    this.leave()
  }

  /** The triggers run at once, so that they can wake requests that still wait; the session lasts until those end. */
  private readonly leave = (): void => {
    if (this.state !== 'open') return
    this.state = 'leaving'
    Connection.open.delete(this)
    this.session.forgetPeer()
    this.service.gateway.onDisconnect(this.session, () => {
      this.state = 'closed'
      if (this.responder.inFlight === 0) this.session.close()
    })
  }
}
