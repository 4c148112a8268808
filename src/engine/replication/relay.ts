import {messageOf} from '../../errors/ctl-error.js'
import {Cursor} from '../../msgpack/cursor.js'
import {BARE_HEADER, encodePosition, readVclock, writeFrame, type PeerRequest} from '../../replication/messages.js'
import type {Row} from '../../xlog/row/row.js'
import type {Vclock} from '../../xlog/vclock.js'
import {log} from '../log/logger.js'
import type {PeerChannel} from '../net/peer-channel.js'
import {Privilege} from '../storage/index.js'
import type {WriteAheadLog} from '../wal/write-ahead-log.js'
import {Heartbeat} from './heartbeat.js'
import type {Member} from './member.js'
import {RowSender} from './row-sender.js'

/** One subscription of a replica: rows and heartbeats out, acknowledgements in. */
export class Relay {
  /** What the replica has acknowledged. */
  vclock: Vclock
  /** Why it ended, once it has. */
  failure: string | undefined
  private readonly sender: RowSender
  private readonly heartbeat: Heartbeat
  private sentAtLastBeat = 0
  private wake: (() => void) | undefined

  /** It throws if the logs no longer have what the replica needs. */
  constructor(
    private readonly member: Member,
    private readonly channel: PeerChannel,
    private readonly sync: number,
    readonly request: PeerRequest,
  ) {
    const {store} = member
    const replicaId = store.replicaIdOf(request.instanceUuid)
    // A replica gets its own rows back only if it has lost them, and so had them before it subscribed.
    const ownLsn = store.vclock.get(replicaId ?? 0)
    const wants = (row: Row) =>
      !request.excludedIds.includes(row.replicaId) && (row.replicaId !== replicaId || row.lsn <= ownLsn)
    this.vclock = request.vclock
    this.sender = new RowSender(channel, sync, store, request.vclock, wants)
    this.heartbeat = new Heartbeat(() => member.config().replication_timeout, {
      onBeat: () => this.beat(),
      onSilence: () => this.stop('timed out'),
    })
  }

  get idleSeconds(): number {
    return this.heartbeat.idleSeconds
  }

  /** Runs until the replica has gone. It throws if the logs cannot be read. */
  async run(wal: WriteAheadLog, onAck: (vclock: Vclock) => void): Promise<void> {
    const {channel, member, sender} = this
    const onCommit = () => this.wake?.()
    wal.watchers.add(onCommit)
    channel.onFrame = (frame) => this.receiveAck(frame, onAck)
    channel.onClose(() => this.stop('the replica closed the connection'))
    try {
      writeFrame(channel.out, this.header(), encodePosition(wal.vclock, member.db.schema.replicasetUuid))
      this.sendHeartbeat()
      while (this.failure === undefined) {
        // A subscription lasts for ever, so it must notice a revoke.
        member.db.access.checkUniverse(channel.session.userId, Privilege.read)
        const target = wal.vclock.clone()
        await sender.sendUpTo(target)
        if (target.covers(wal.vclock) && channel.isOpen) await new Promise<void>((resolve) => (this.wake = resolve))
        await channel.drain()
      }
    } catch (error) {
      const hasGone = !channel.isOpen
      this.failure ??= messageOf(error)
      if (!hasGone) throw error
    } finally {
      wal.watchers.delete(onCommit)
      this.heartbeat.stop()
      sender.close()
      log.info(`stopped sending to replica ${this.request.instanceUuid}: ${this.failure ?? ''}`)
    }
  }

  stop(reason: string): void {
    this.failure ??= reason
    this.channel.drop()
    this.wake?.()
  }

  private receiveAck(frame: Buffer, onAck: (vclock: Vclock) => void): void {
    try {
      const cursor = new Cursor(frame)
      cursor.skip()
      this.vclock = readVclock(frame.subarray(cursor.pos))
    } catch (error) {
      return this.stop(`the replica sent a malformed acknowledgement: ${messageOf(error)}`)
    }
    this.heartbeat.hear()
    onAck(this.vclock)
  }

  /** A heartbeat among old rows would hide the replica's lag, and one inside a transaction would pass for its row. */
  private beat(): void {
    const {sentCount, isBetweenTransactions} = this.sender
    if (sentCount === this.sentAtLastBeat && isBetweenTransactions && this.channel.isDrained) this.sendHeartbeat()
    this.sentAtLastBeat = sentCount
  }

  private sendHeartbeat(): void {
    writeFrame(this.channel.out, {...this.header(), timestamp: Date.now() / 1000})
    this.channel.flush()
  }

  private header() {
    return {...BARE_HEADER, sync: this.sync, replicaId: this.member.store.instanceId}
  }
}
